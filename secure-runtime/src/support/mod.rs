//! The ordinary functions that generated code calls.

#![allow(missing_docs, reason = "hidden from users")]

mod layers;
mod may_call;
mod members;
mod operands;
mod predicates;
mod presence;
mod returns;
mod roles;
mod site;
mod streams;

pub use layers::{Layer, Wrapped};
pub use may_call::may_call;
pub use members::{Members, Sought, any_member};
pub use operands::{
    AsText, Pair, flag, flag_property, number, permission, property, text, text_property,
};
pub use predicates::{
    Answer, NamedRule, Provides, answer, infallible, no_value, predicate, uses, verdict,
};
pub use presence::Probe;
pub use returns::{
    Filtered, Holder, Returned, call_once, deny, deny_in_responder, deny_in_response, fall_back,
    own,
};
pub use roles::{Variant, authority_name};
pub use streams::{filter_stream, map_stream};

/// The traits that stand in where an inherent method does not apply. Where both have a method of one
/// name, rustc picks the inherent one if the type fits it, which is how generated code chooses by type.
pub mod fallbacks {
    pub use super::layers::{NoExtractor as _, Peel as _, PeelArgument as _};
    pub use super::members::Search as _;
    pub use super::operands::{AnyText as _, NotNumbers as _};
    pub use super::presence::{ByDeref as _, ByNothing as _, Opaque as _, Undecided as _};
}

/// The same, for what a body returns or a filter is given.
pub mod result_fallbacks {
    pub use super::returns::{NoCollection as _, NotResult as _, Unwrapped as _, Wrapper as _};
}
