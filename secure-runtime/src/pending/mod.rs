//! What is left of a rule when the caller and the call have had their say, and tables have not.

#![allow(missing_docs, reason = "hidden from users")]

mod walk;

use std::any::Any;

use secure_core::__private::{Connective, Logic};

pub(crate) use walk::Detail;

use crate::outcome::{Absent, Outcome, Reason};

/// Whether some rows exist. Only secure-query, which makes one, can read it.
pub type Question = Box<dyn Any + Send + Sync>;

/// It has the methods of an [`Outcome`], so that generated code is the same for both.
#[derive(Debug)]
#[must_use]
pub enum Pending {
    Known(Outcome),
    /// What shows that a term is false, and what that it is true.
    Asks([Logic<Question>; 2]),
    Not(Box<Pending>),
    Join(Connective, Vec<Pending>),
    /// A named rule.
    Named(Box<Pending>, Reason),
    /// An `any` or an `all`, with a value that was absent in it. An explanation does not look inside.
    Term(Box<Pending>, Option<u8>),
    /// An `and` or an `or` whose other parts were skipped.
    Cut(Box<Pending>),
}

impl From<Outcome> for Pending {
    fn from(outcome: Outcome) -> Self {
        Self::Known(outcome)
    }
}

impl Pending {
    /// Whether it comes out as `wanted`, whatever the tables say.
    pub fn is(&self, wanted: bool) -> bool {
        match self {
            Self::Known(outcome) => outcome.is(wanted),
            Self::Asks(sides) => sides[usize::from(wanted)].as_constant() == Some(true),
            Self::Not(inner) => inner.is(!wanted),
            Self::Named(inner, _) | Self::Term(inner, _) | Self::Cut(inner) => inner.is(wanted),
            // Nothing is joined to a part that decides.
            Self::Join(connective, parts) => {
                connective.decisive() == wanted && parts.last().is_some_and(|last| last.is(wanted))
            }
        }
    }

    pub fn stops_at(&mut self, decisive: bool) -> bool {
        self.stops_if(self.is(decisive))
    }

    pub fn stops_unless_true(&mut self) -> bool {
        self.stops_if(self.left(true).as_constant() == Some(false))
    }

    fn stops_if(&mut self, stops: bool) -> bool {
        match self {
            Self::Known(outcome) => return outcome.stops_if(stops),
            _ if stops => {
                *self = Self::Cut(Box::new(std::mem::replace(self, Outcome::UNKNOWN.into())));
            }
            _ => {}
        }
        stops
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Known(outcome) => outcome.negated().into(),
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn and(self, other: Self) -> Self {
        self.join(other, Connective::And)
    }

    pub fn or(self, other: Self) -> Self {
        self.join(other, Connective::Or)
    }

    fn join(self, other: Self, connective: Connective) -> Self {
        match (self, other) {
            (Self::Known(first), Self::Known(second)) => {
                first.join(second, connective.decisive()).into()
            }
            (Self::Join(own, mut parts), other) if own == connective => {
                parts.push(other);
                Self::Join(own, parts)
            }
            (first, second) => Self::Join(connective, vec![first, second]),
        }
    }

    pub fn named(self, reason: Reason) -> Self {
        match self {
            Self::Known(outcome) => outcome.named(reason).into(),
            other => Self::Named(Box::new(other), reason),
        }
    }

    pub fn of_element(self) -> Self {
        match self {
            Self::Known(outcome) => outcome.of_element().into(),
            other => other,
        }
    }

    pub fn as_term(self, absent: &Absent) -> Self {
        match self {
            Self::Known(outcome) => outcome.as_term(absent).into(),
            other => Self::Term(Box::new(other), absent.value()),
        }
    }

    /// What the tables must show for it to come out as `wanted`.
    pub fn left(&self, wanted: bool) -> Logic<&Question> {
        self.left_as(wanted, &|term| term)
    }

    /// The same, with what `of_term` makes of each term that is still open.
    fn left_as<'a, T>(
        &'a self,
        wanted: bool,
        of_term: &impl Fn(Logic<&'a Question>) -> Logic<T>,
    ) -> Logic<T> {
        let term = match self {
            Self::Known(outcome) => Logic::constant(outcome.is(wanted)),
            Self::Asks(sides) => sides[usize::from(wanted)].residual(&mut Logic::Leaf),
            Self::Term(inner, _) => inner.left(wanted),
            Self::Not(inner) => return inner.left_as(!wanted, of_term),
            Self::Named(inner, _) | Self::Cut(inner) => return inner.left_as(wanted, of_term),
            Self::Join(connective, parts) => {
                let parts = parts.iter().map(|part| Logic::Leaf(part, wanted));
                let whole = match connective.decisive() == wanted {
                    true => Logic::any(parts),
                    false => Logic::all(parts),
                };
                return whole.residual(&mut |part, wanted| part.left_as(wanted, of_term));
            }
        };
        (term.as_constant()).map_or_else(|| of_term(term), Logic::constant)
    }
}
