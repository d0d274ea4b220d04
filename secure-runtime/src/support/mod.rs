//! The ordinary functions that generated code calls.

#![allow(missing_docs, reason = "hidden from users")]

mod answers;
mod database;
mod layers;
mod lists;
mod may_call;
mod members;
mod operands;
mod predicates;
mod presence;
mod returns;
mod roles;
mod site;
mod streams;
mod trial;

pub use answers::{
    Answer, AsksTable, Called, Decides, Decision, Fails, NamedRule, NeedsNoTable, Outline, answer,
    callee, infallible, no_output, no_value, outline, verdict, without_database,
};
pub use database::{Ask, Db, Replies, each_in, fail, outcome_in, refused_by_database};
pub use layers::{Layer, Wrapped};
pub use lists::Lists;
pub use may_call::may_call;
pub use members::{Collection, Members, Sought, any_member};
pub use operands::{
    AsText, Pair, flag, flag_property, needed, number, permission, property, text, text_property,
};
pub use predicates::{Parameter, Provides, predicate};
pub use presence::Probe;
pub use returns::{
    Filtered, Holder, Returned, call_once, deny, deny_in_responder, deny_in_response, fall_back,
    own,
};
pub use roles::{Variant, authority_name};
pub use streams::{filter_stream, map_stream};
pub use trial::{Pooled, Undecided, contained, served};

/// The last argument of each hidden method of a `#[secured]` trait.
pub type Checked = only_secured_inherit_writes_this::Checked;

/// rustc offers to write a missing method, which would get around the trait's guard. It spells the
/// argument's type with this private path, so its offer does not compile.
mod only_secured_inherit_writes_this {
    #[derive(Debug)]
    pub struct Checked;
}

/// Traits that stand in where an inherent method of the same name does not fit the type, which is how
/// generated code chooses by type.
pub(crate) mod fallbacks {
    pub use super::layers::{NoExtractor as _, Peel as _, PeelArgument as _};
    pub use super::members::Search as _;
    pub use super::operands::{AnyText as _, NotNumbers as _};
    pub use super::predicates::{Coerced as _, OutOfOption as _};
    pub use super::presence::{ByDeref as _, ByNothing as _, Opaque as _, Undecided as _};
}

/// The same, for what a body returns or a filter is given.
pub mod result_prelude {
    pub use super::lists::NoLists as _;
    pub use super::returns::{NoCollection as _, NotResult as _, Unwrapped as _, Wrapper as _};
}
