//! The ordinary functions that generated code calls.

#![allow(missing_docs, reason = "hidden from users")]

mod layers;
mod members;
mod operands;
mod predicates;
mod presence;
mod prospect;
mod returns;
mod roles;
mod site;
mod streams;

pub use layers::{Innermost, Layer, Wrapping};
pub use members::{Members, Unindexed, Within, any_member};
pub use operands::{
    NotNumbers, NotStr, Ordered, Pair, compare, flag, flag_property, number, permission, principal,
    property, text, text_property,
};
pub use predicates::{
    Answer, Lends, NamedRule, answer, no_value, outcome_of, predicate, sure, uses, verdict,
};
pub use presence::{ByDeref, ByNothing, Opaque, Probe, Undecided};
pub use prospect::may_call;
pub use returns::{
    Filtered, Holder, NoCollection, NotResult, Returned, Unwrapped, Wrapper, call_once, deny,
    deny_in_responder, deny_in_response, fall_back, own,
};
pub use roles::{NoRole, Spelt, Variant, held_name};
pub use site::with_caller;
pub use streams::{map_stream, sieve};

/// The traits that stand in where an inherent method does not apply.
pub mod fallbacks {
    pub use super::{Innermost as _, NoRole as _, NotNumbers as _, NotStr as _, Unindexed as _};
}
