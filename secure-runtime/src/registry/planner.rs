//! Works out each function's plans, and numbers the sets that they test.

use std::collections::BTreeSet;

use secure_core::__private::{Expr, Hierarchy, Place, parse_rule};
use secure_core::{GuardedFunction, Origin, Stage};

use super::code::{Code, Term};
use super::gather::Gathered;
use super::plan::{Compiled, Plan, Resolved};
use super::sets::{Combined, Holders, Numbers, Set, Sets};
use crate::memberships::Mask;
use crate::outcome::Outcome;

pub(super) struct Planner<'a> {
    declared: &'a Gathered,
    hierarchy_is_sound: bool,
    numbers: Numbers,
}

impl<'a> Planner<'a> {
    pub fn new(declared: &'a Gathered, hierarchy_is_sound: bool) -> Self {
        Self {
            declared,
            hierarchy_is_sound,
            numbers: Numbers::new(),
        }
    }

    pub fn resolve(&mut self, function: GuardedFunction) -> Resolved {
        let (mut gate, mut parts, mut compiled) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_open = !function.rules().is_empty();
        let mut is_usable = is_open && self.hierarchy_is_sound;
        for applied in function.rules() {
            let Ok(rule) = parse_rule(applied.text(), Place::of(applied.stage())) else {
                (is_open, is_usable) = (false, false);
                continue;
            };
            let is_access = applied.stage() == Stage::Access;
            is_open &= is_access && rule == Expr::PermitAll;
            let code = self.declared.codes.of(applied);
            let rule = if code.held.is_empty() {
                rule
            } else {
                code.with_names(&rule)
            };
            let is_gate = match applied.origin() {
                Origin::Pointcut(_) | Origin::Crud(_) => true,
                Origin::NamedRule => false,
                _ => is_access && !rule.is_compiled(),
            };
            let terms = &mut code.terms.iter();
            if is_gate {
                gate.push(self.plan(&rule, terms));
                continue;
            }
            parts.extend(
                rule.caller_parts()
                    .into_iter()
                    .map(|part| self.plan(part, terms)),
            );
            if matches!(applied.stage(), Stage::Access | Stage::Post) {
                compiled.push(self.compiled(rule, code));
            }
        }
        let set = self.combine(&gate, Combined::All).filter(|_| is_usable);
        Resolved {
            function,
            is_open,
            is_usable,
            gate,
            parts,
            compiled,
            set,
        }
    }

    pub fn into_sets(self, hierarchy: Option<&Hierarchy>) -> Sets {
        hierarchy.map_or_else(Sets::default, |roles| Sets::new(self.numbers, roles))
    }

    fn compiled(&self, rule: Expr, code: Code) -> Compiled {
        let named = rule.compiled_terms().into_iter().map(|term| match term {
            Expr::Predicate(call) => code.named_rule(call, &self.declared.policy.named),
            _ => None,
        });
        Compiled {
            named: named.collect(),
            terms: code.terms,
            rule,
        }
    }

    /// `code` has the rule's compiled terms that are still to come.
    fn plan(&mut self, rule: &Expr, code: &mut std::slice::Iter<'_, Term>) -> Plan {
        if let Some(holders) = Holders::of(rule) {
            return Plan::Member(self.numbers.of(Set::Holders(holders)));
        }
        let plan = match rule {
            Expr::Not(inner) => Plan::Not(Box::new(self.plan(inner, code))),
            Expr::And(terms) => Plan::And(terms.iter().map(|term| self.plan(term, code)).collect()),
            Expr::Or(terms) => Plan::Or(terms.iter().map(|term| self.plan(term, code)).collect()),
            term if term.is_compiled() => match code.next() {
                Some(Term::Exact(outcome)) => Plan::Compiled(*outcome),
                _ => Plan::Compiled(|_| Outcome::UNKNOWN),
            },
            term => Plan::Term(term.clone()),
        };
        let set = match &plan {
            Plan::Not(inner) => {
                (inner.set()).map(|set| self.numbers.of(Set::Combined(Combined::Not(set))))
            }
            Plan::And(plans) => self.combine(plans, Combined::All),
            Plan::Or(plans) => self.combine(plans, Combined::Any),
            _ => None,
        };
        set.map_or(plan, Plan::Member)
    }

    /// The one set for `plans`, if there are any and each is a set.
    fn combine(&mut self, plans: &[Plan], how: fn(Mask) -> Combined) -> Option<usize> {
        let sets: BTreeSet<_> = plans.iter().map(Plan::set).collect::<Option<_>>()?;
        match sets.len() {
            0 | 1 => sets.first().copied(),
            _ => Some(
                self.numbers
                    .of(Set::Combined(how(sets.into_iter().collect()))),
            ),
        }
    }
}
