//! Rules, compiled to tests of set memberships.

use secure_core::__private::{Authorities, Expr, is_given_any};
use secure_core::GuardedFunction;

use super::code::Term;
use super::sets::{Holders, Sets};
use crate::SecurityContext;
use crate::memberships::Mask;
use crate::outcome::Outcome;

/// A rule, or a part of one, that needs only the caller.
#[derive(Clone, Debug)]
pub(crate) enum Plan {
    Member(usize),
    /// A member of one of the sets, or a holder of one of the authorities.
    AnyOf(Mask, Box<Authorities>),
    Not(Box<Plan>),
    And(Vec<Plan>),
    Or(Vec<Plan>),
    /// An address or a comparison.
    Term(Expr),
    /// A term of a pointcut's rule, in the application's types.
    Compiled(fn(&SecurityContext) -> Outcome),
}

impl Plan {
    /// For a rule that is read after the sets were numbered.
    pub fn late(rule: &Expr, sets: &Sets) -> Self {
        if let Some(holders) = Holders::of(rule) {
            let (sets, unlisted) = sets.making_up(&holders);
            return Self::AnyOf(sets, Box::new(unlisted));
        }
        let each = |terms: &[Expr]| terms.iter().map(|term| Self::late(term, sets)).collect();
        match rule {
            Expr::Not(inner) => Self::Not(Box::new(Self::late(inner, sets))),
            Expr::And(terms) => Self::And(each(terms)),
            Expr::Or(terms) => Self::Or(each(terms)),
            term => Self::Term(term.clone()),
        }
    }

    #[inline]
    pub fn allows(&self, context: &SecurityContext) -> bool {
        match self {
            Self::AnyOf(sets, unlisted) => {
                context.memberships().contains_any(sets)
                    || is_given_any(context.authentication(), unlisted)
            }
            _ => self.evaluate_compound(context).is(true),
        }
    }

    #[inline]
    pub fn evaluate(&self, context: &SecurityContext) -> Outcome {
        match self {
            Self::Member(set) => Outcome::of(Some(context.memberships().contains(*set))),
            _ => self.evaluate_compound(context),
        }
    }

    pub(super) fn set(&self) -> Option<usize> {
        match self {
            Self::Member(set) => Some(*set),
            _ => None,
        }
    }

    fn evaluate_compound(&self, context: &SecurityContext) -> Outcome {
        let settle = |plans: &[Plan], decisive: bool| {
            let mut outcome = Outcome::of(Some(!decisive));
            for plan in plans {
                outcome = outcome.join(plan.evaluate(context), decisive);
                if outcome.is(decisive) {
                    break;
                }
            }
            outcome
        };
        match self {
            Self::Member(_) => self.evaluate(context),
            Self::AnyOf(..) => Outcome::of(Some(self.allows(context))),
            Self::Not(inner) => inner.evaluate(context).negated(),
            Self::And(plans) => settle(plans, false),
            Self::Or(plans) => settle(plans, true),
            Self::Term(term) => Outcome::of(term.evaluate_term(context.caller())),
            Self::Compiled(outcome) => outcome(context),
        }
    }
}

/// What a guarded function needs to decide.
#[derive(Debug)]
pub(crate) struct Resolved {
    pub function: GuardedFunction,
    /// Whether its only rules are `permitAll`.
    pub is_open: bool,
    /// Whether it has rules, and they can be applied.
    pub is_usable: bool,
    /// The plan of each `access` rule that needs only the caller. They lead `function.rules()`.
    pub gate: Vec<Plan>,
    /// The parts that need no compiling, of the rules that the function's own code decides.
    pub parts: Vec<Plan>,
    /// Those of these rules that can refuse the call.
    pub compiled: Vec<Compiled>,
    /// The set that alone decides who gets past the gate, if there is one.
    pub set: Option<usize>,
}

/// A rule that the function's own code decides, as far as it can be asked without a call.
#[derive(Debug)]
pub(crate) struct Compiled {
    pub rule: Expr,
    /// For each compiled term, what is known of it.
    pub terms: &'static [Term],
    /// For each compiled term, the index of the named rule that it asks.
    pub named: Vec<Option<usize>>,
}
