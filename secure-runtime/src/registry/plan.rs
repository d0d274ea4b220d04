//! Rules, compiled to tests of set memberships.

use std::collections::{BTreeSet, HashMap};

use secure_core::__private::{Expr, Hierarchy, Login, Place, parse_rule};
use secure_core::{GuardedFunction, Stage};

use super::sets::{Combined, HOT_WORDS, Holders, Set, Sets};
use crate::SecurityContext;

/// A rule, or a part of one, that needs only the caller.
#[derive(Clone, Debug)]
pub(crate) enum Plan {
    Member(usize),
    Not(Box<Plan>),
    And(Vec<Plan>),
    Or(Vec<Plan>),
    /// An address or a comparison.
    Term(Expr),
}

impl Plan {
    /// `None` if the outcome depends on an absent value.
    #[inline]
    pub fn evaluate(&self, context: &SecurityContext) -> Option<bool> {
        match self {
            Self::Member(set) => Some(context.memberships().contains(*set)),
            _ => self.evaluate_compound(context),
        }
    }

    fn set(&self) -> Option<usize> {
        match self {
            Self::Member(set) => Some(*set),
            _ => None,
        }
    }

    fn evaluate_compound(&self, context: &SecurityContext) -> Option<bool> {
        let outcome = |plan: &Plan| plan.evaluate(context);
        match self {
            Self::Member(_) => outcome(self),
            Self::Not(inner) => outcome(inner).map(|value| !value),
            Self::And(plans) => Expr::settle(plans.iter().map(outcome), false),
            Self::Or(plans) => Expr::settle(plans.iter().map(outcome), true),
            Self::Term(term) => term.evaluate(context.caller()),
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
    /// The parts that need only the caller, of the rules that the function or its block states.
    pub parts: Vec<Plan>,
    /// The set that alone decides who gets past the gate, if there is one and it is hot.
    pub hot_set: Option<u16>,
}

pub(super) struct Planner {
    hierarchy_is_sound: bool,
    numbers: HashMap<Set, usize>,
}

impl Planner {
    pub fn new(hierarchy_is_sound: bool) -> Self {
        Self {
            hierarchy_is_sound,
            numbers: HashMap::from([(Set::Holders(Holders::default()), 0)]),
        }
    }

    pub fn resolve(&mut self, function: GuardedFunction) -> Resolved {
        let (mut gate, mut parts) = (Vec::new(), Vec::new());
        let mut is_open = !function.rules().is_empty();
        let mut is_usable = is_open && self.hierarchy_is_sound;
        for applied in function.rules() {
            let Ok(rule) = parse_rule(applied.text(), Place::of(applied.stage())) else {
                (is_open, is_usable) = (false, false);
                continue;
            };
            let is_access = applied.stage() == Stage::Access;
            is_open &= is_access && rule == Expr::PermitAll;
            if is_access && !rule.sees_call() {
                gate.push(self.plan(&rule));
            } else {
                parts.extend(rule.caller_parts().into_iter().map(|part| self.plan(part)));
            }
        }
        let hot_set = (self.combine(&gate, Combined::All))
            .filter(|set| is_usable && *set < HOT_WORDS * 64)
            .and_then(|set| set.try_into().ok());
        Resolved {
            function,
            is_open,
            is_usable,
            gate,
            parts,
            hot_set,
        }
    }

    pub fn into_sets(self, hierarchy: Option<&Hierarchy>) -> Sets {
        hierarchy.map_or_else(Sets::default, |roles| Sets::new(self.numbers, roles))
    }

    fn plan(&mut self, rule: &Expr) -> Plan {
        let mut holders = Holders::default();
        if widen(&mut holders, rule) {
            return Plan::Member(self.number(Set::Holders(holders)));
        }
        let plan = match rule {
            Expr::Not(inner) => Plan::Not(Box::new(self.plan(inner))),
            Expr::And(terms) => Plan::And(terms.iter().map(|term| self.plan(term)).collect()),
            Expr::Or(terms) => Plan::Or(terms.iter().map(|term| self.plan(term)).collect()),
            term => Plan::Term(term.clone()),
        };
        let set = match &plan {
            Plan::Not(inner) => {
                (inner.set()).map(|set| self.number(Set::Combined(Combined::Not(set))))
            }
            Plan::And(plans) => self.combine(plans, Combined::All),
            Plan::Or(plans) => self.combine(plans, Combined::Any),
            _ => None,
        };
        set.map_or(plan, Plan::Member)
    }

    /// The one set for `plans`, if there are any and each is a set.
    fn combine(&mut self, plans: &[Plan], how: fn(BTreeSet<usize>) -> Combined) -> Option<usize> {
        let sets: BTreeSet<_> = plans.iter().map(Plan::set).collect::<Option<_>>()?;
        match sets.len() {
            0 | 1 => sets.first().copied(),
            _ => Some(self.number(Set::Combined(how(sets)))),
        }
    }

    fn number(&mut self, set: Set) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(set).or_insert(next)
    }
}

/// Adds the callers whom `rule` allows to `set`, and says whether it can describe them.
fn widen(set: &mut Holders, rule: &Expr) -> bool {
    let logins = Login::ALL.into_iter();
    match rule {
        Expr::PermitAll | Expr::Const(true) => set.logins.extend(logins),
        Expr::Const(false) => {}
        Expr::AnyOf(names) => set.authorities.extend(names.iter().cloned()),
        Expr::Is(test) => set
            .logins
            .extend(logins.filter(|login| test.accepts(*login))),
        Expr::Or(terms) => return terms.iter().all(|term| widen(set, term)),
        _ => return false,
    }
    true
}
