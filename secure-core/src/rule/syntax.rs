//! A rule as it is written.

use std::fmt::Display;
use std::iter::once;
use std::ops::Range;

use super::logic::Connective;

/// The syntax tree over terms of the type `K`.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree<K> {
    /// A term, and its bytes in the rule's text.
    Term(K, Range<usize>),
    /// The opposite.
    Not(Box<Tree<K>>),
    /// Several parts.
    Join(Connective, Vec<Tree<K>>),
}

impl<K> Tree<K> {
    /// One part stands for itself.
    pub(super) fn join(connective: Connective, parts: Vec<Self>) -> Self {
        match <[_; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Self::Join(connective, parts),
        }
    }

    /// This node and all below it, in the order of the text.
    pub(crate) fn nodes(&self) -> Vec<&Self> {
        let below = match self {
            Self::Term(..) => &[],
            Self::Not(inner) => std::slice::from_ref(&**inner),
            Self::Join(_, parts) => &parts[..],
        };
        Vec::from_iter(once(self).chain(below.iter().flat_map(Self::nodes)))
    }

    /// The tree with each term, in the order of the text, replaced by what `change` gives, or left out.
    pub(super) fn rewritten(&self, change: &mut impl FnMut(&Self) -> Option<Self>) -> Option<Self> {
        match self {
            Self::Term(..) => change(self),
            Self::Not(inner) => Some(Self::Not(Box::new(inner.rewritten(change)?))),
            Self::Join(connective, parts) => {
                let parts = Vec::from_iter(parts.iter().filter_map(|part| part.rewritten(change)));
                (!parts.is_empty()).then(|| Self::join(*connective, parts))
            }
        }
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

pub(super) fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}
