//! A rule as it is written. It prints in one standard spelling, which reads back to the same meaning.

use std::fmt::{self, Display, Formatter};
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

/// How a term is written.
pub trait Spelling: Display {
    /// The term under a `not`.
    fn negation(&self) -> String {
        format!("!{self}")
    }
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
        [self]
            .into_iter()
            .chain(below.iter().flat_map(Self::nodes))
            .collect()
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

impl<K: Spelling> Display for Tree<K> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Term(term, _) => term.fmt(f),
            Self::Not(inner) => match (&**inner, inner.to_string()) {
                (Self::Term(term, _), _) => f.write_str(&term.negation()),
                (Self::Not(_), text) if text.starts_with('!') => write!(f, "!{text}"),
                (Self::Not(_) | Self::Join(..), text) => write!(f, "!({text})"),
            },
            Self::Join(Connective::Or, parts) => f.write_str(&joined(parts, " or ")),
            Self::Join(Connective::And, parts) => {
                let parts = parts.iter().map(|part| match part {
                    Self::Join(Connective::Or, _) => format!("({part})"),
                    Self::Join(Connective::And, _) | Self::Not(_) | Self::Term(..) => {
                        part.to_string()
                    }
                });
                f.write_str(&joined(parts, " and "))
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
