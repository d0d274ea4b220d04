#![allow(missing_docs, reason = "hidden from users")]

use std::any::TypeId;
use std::sync::Arc;

use crate::Kind;

/// What a slot of a policy means. Slots with equal keys have equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    /// The rule that `within` starts at, or the type of the principal. It tells namesakes apart.
    pub(crate) owner: TypeId,
    /// The rules that lead to the term, unless it means the same in all.
    pub within: Option<Arc<str>>,
    /// The number of the term in the last of those rules.
    pub(crate) number: usize,
    pub text: &'static str,
    pub wanted: bool,
    pub kind: Option<Kind>,
}
