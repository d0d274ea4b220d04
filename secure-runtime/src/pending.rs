//! What is left of a rule when the caller and the call have had their say, and tables have not.

#![allow(missing_docs, reason = "hidden from users")]

use std::any::Any;

use secure_core::__private::{Connective, Logic};

use crate::outcome::{Outcome, Reason};

/// Whether some rows exist. Only secure-query, which makes one, can read it.
pub type Question = Box<dyn Any + Send + Sync>;

/// So many questions are joined into one, which the database can cut short. More are a batch.
const MOST_JOINED: usize = 32;

/// It has the methods of an [`Outcome`], so that generated code is the same for both.
#[derive(Debug)]
#[must_use]
pub enum Pending {
    Known(Outcome),
    /// What shows that a term is false, and what that it is true.
    Asks([Logic<Question>; 2]),
    Not(Box<Pending>),
    Join(Connective, Vec<Pending>),
    Because(Box<Pending>, Reason),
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
            Self::Because(inner, _) => inner.is(wanted),
            // Nothing is joined to a part that decides.
            Self::Join(connective, parts) => {
                connective.decisive() == wanted && parts.last().is_some_and(|last| last.is(wanted))
            }
        }
    }

    pub fn may_hold(&self) -> bool {
        self.left(true).as_constant() != Some(false)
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

    pub fn because(self, reason: Reason) -> Self {
        Self::Because(Box::new(self), reason)
    }

    /// What the tables must show for it to come out as `wanted`.
    pub fn left(&self, wanted: bool) -> Logic<&Question> {
        match self {
            Self::Known(outcome) => Logic::constant(outcome.is(wanted)),
            Self::Asks(sides) => sides[usize::from(wanted)].residual(&mut Logic::Leaf),
            Self::Not(inner) => inner.left(!wanted),
            Self::Because(inner, _) => inner.left(wanted),
            Self::Join(connective, parts) => {
                let parts = parts.iter().map(|part| Logic::Leaf(part, wanted));
                let whole = match connective.decisive() == wanted {
                    true => Logic::any(parts),
                    false => Logic::all(parts),
                };
                whole.residual(&mut |part, wanted| part.left(wanted))
            }
        }
    }

    fn has_reason(&self) -> bool {
        match self {
            Self::Known(outcome) => outcome.reason().is_some(),
            Self::Asks(_) | Self::Not(_) => false,
            Self::Because(..) => true,
            Self::Join(_, parts) => parts.iter().any(Self::has_reason),
        }
    }

    /// Whether it comes out as `wanted`, and if `says_why` the reason that it does not. What it has to
    /// `ask` does not depend on the answers, so one walk can gather the questions and another use those.
    pub(crate) fn walk<'a>(
        &'a self,
        wanted: bool,
        says_why: bool,
        ask: &mut impl FnMut(Logic<&'a Question>) -> bool,
    ) -> Outcome {
        let (left, says_why) = (self.left(wanted), says_why && self.has_reason());
        let known = left.as_constant();
        match (self, known) {
            (_, Some(holds)) if holds || !says_why => Outcome::of(known),
            (Self::Known(outcome), _) => *outcome,
            (Self::Not(inner), _) => inner.walk(!wanted, false, ask),
            (Self::Because(inner, reason), _) => inner
                .walk(wanted, false, ask)
                .because(reason.filter(|_| says_why)),
            (Self::Join(connective, parts), _) if says_why || left.leaves().len() > MOST_JOINED => {
                let needs_all = connective.decisive() != wanted;
                let telling = parts
                    .iter()
                    .filter(|part| known.is_none() || part.has_reason());
                let whole = telling.fold(Outcome::of(Some(needs_all)), |whole, part| {
                    match (part.walk(wanted, says_why, ask), needs_all) {
                        (part, false) => whole.or(part),
                        (part, true) if whole.is(true) => part,
                        (_, true) => whole,
                    }
                });
                whole.and(Outcome::of(known.or(Some(true))))
            }
            (Self::Join(..) | Self::Asks(_), _) => Outcome::of(Some(ask(left))),
        }
    }
}
