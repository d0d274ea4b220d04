//! The questions that a pending rule has for the database, and what it comes to with the answers.

use secure_core::__private::{Connective, Logic};

use super::{Pending, Question};
use crate::outcome::Outcome;
use crate::trail::{Mark, Trail};

/// So many questions are joined into one, which the database can cut short. More are a batch.
const MOST_JOINED: usize = 32;

/// What is wanted of a walk besides whether the rule holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Detail {
    reason: bool,
    trail: bool,
    /// Whether each term is a question of its own.
    each_term: bool,
}

impl Detail {
    /// The reason and the trail of a refusal by `rule`. If an `or` refuses, each of its terms has, so
    /// that stays one question.
    pub fn of_refusal(rule: &Pending) -> Self {
        let is_or = |connective, parts: Vec<bool>| {
            connective == Connective::Or && !parts.is_empty() && !parts.contains(&false)
        };
        let terms = rule.left_as(true, &|_| Logic::Leaf((), true));
        Self {
            reason: true,
            trail: true,
            each_term: !terms.fold(&|(), _| true, &is_or),
        }
    }
}

impl Pending {
    fn has_reason(&self) -> bool {
        match self {
            Self::Known(outcome) => outcome.reason().is_some(),
            Self::Asks(_) | Self::Not(_) => false,
            Self::Named(_, Some(_)) => true,
            Self::Named(inner, None) | Self::Term(inner, _) | Self::Cut(inner) => {
                inner.has_reason()
            }
            Self::Join(_, parts) => parts.iter().any(Self::has_reason),
        }
    }

    /// Whether it comes out as `wanted`, with the `detail` of why it does not. What it has to `ask` does
    /// not depend on the answers, so one walk can gather the questions and another use those.
    pub(crate) fn walk<'a>(
        &'a self,
        wanted: bool,
        mut detail: Detail,
        ask: &mut impl FnMut(Logic<&'a Question>) -> bool,
    ) -> Outcome {
        let left = self.left(wanted);
        let known = left.as_constant();
        detail.reason &= self.has_reason();
        let without_reason = Detail {
            reason: false,
            ..detail
        };
        let as_whole = |holds, reply| {
            let trail = detail.trail.then(|| self.trail(wanted, reply));
            Outcome::of(Some(holds)).with_trail(trail.unwrap_or(Trail::EMPTY))
        };
        match (self, known) {
            (Self::Known(outcome), _) => Outcome::of(known)
                .because(outcome.reason())
                .with_trail(outcome.trail()),
            (_, Some(holds)) if holds || !detail.reason => as_whole(holds, None),
            (Self::Not(inner), _) => {
                let outcome = inner.walk(!wanted, without_reason, ask);
                Outcome::of(Some(outcome.is(true))).with_trail(outcome.trail())
            }
            (Self::Named(inner, None), _) => inner.walk(wanted, detail, ask).named(None),
            (Self::Named(inner, reason), _) => {
                inner.walk(wanted, without_reason, ask).named(*reason)
            }
            (Self::Cut(inner), _) => {
                let mut outcome = inner.walk(wanted, detail, ask);
                outcome.stops_if(true);
                outcome
            }
            (Self::Term(inner, _), _) => {
                let inside = Detail {
                    reason: detail.reason,
                    ..Detail::default()
                };
                let outcome = inner.walk(wanted, inside, ask);
                let holds = outcome.is(true);
                as_whole(holds, Some(holds)).because(outcome.reason())
            }
            (Self::Join(connective, parts), _)
                if detail.reason || detail.each_term || left.leaves().len() > MOST_JOINED =>
            {
                let needs_all = connective.decisive() != wanted;
                let (mut whole, mut trail) = (Outcome::of(Some(needs_all)), Trail::EMPTY);
                for part in parts {
                    if known.is_some() && !part.has_reason() {
                        trail = trail.then(part.trail(wanted, None));
                        continue;
                    }
                    let part = part.walk(wanted, detail, ask);
                    if detail.trail {
                        trail = trail.then(part.trail());
                    }
                    whole = match needs_all {
                        false => whole.or(part.of_element()),
                        true if whole.is(true) => part.of_element(),
                        true => whole,
                    };
                }
                let whole = whole.and(Outcome::of(known.or(Some(true))));
                whole.with_trail(trail)
            }
            (Self::Join(..) | Self::Asks(_), _) => {
                let holds = ask(left);
                as_whole(holds, Some(holds))
            }
        }
    }

    /// Its marks, if each question in it that matters has this `reply`.
    fn trail(&self, wanted: bool, reply: Option<bool>) -> Trail {
        let known = |wanted| self.left(wanted).as_constant();
        match self {
            Self::Known(outcome) => outcome.trail(),
            // It is inside a term.
            Self::Asks(_) => Trail::EMPTY,
            Self::Not(inner) => inner.trail(!wanted, reply),
            Self::Named(inner, _) => Trail::of(Mark::Known(true)).then(inner.trail(wanted, reply)),
            Self::Cut(inner) => inner.trail(wanted, reply).then(Trail::of(Mark::Cut)),
            Self::Join(_, parts) => {
                let reply = reply.filter(|_| known(wanted).is_none());
                let each = parts.iter().map(|part| part.trail(wanted, reply));
                each.fold(Trail::EMPTY, Trail::then)
            }
            // A table is asked only whether the term passes, so a NULL in it looks like the opposite.
            Self::Term(_, absent) => Trail::of(match (known(wanted).or(reply), known(!wanted)) {
                (Some(true), _) => Mark::Known(wanted),
                (_, Some(true)) => Mark::Known(!wanted),
                (None, _) => Mark::Unasked,
                (Some(false), None) if absent.is_none() => Mark::Known(!wanted),
                (Some(false), _) => Mark::Unknown(*absent),
            }),
        }
    }
}
