//! Rules, compiled to tests of set memberships.

use std::collections::{BTreeSet, HashMap};

use secure_core::__private::{Expr, Hierarchy, Login, Place, parse_rule};
use secure_core::{GuardedFunction, Origin, Stage};

use super::code::{Code, Term};
use super::gather::Gathered;
use super::sets::{Combined, HOT_WORDS, Holders, Set, Sets};
use crate::SecurityContext;
use crate::generated::Site;
use crate::outcome::Outcome;

/// A rule, or a part of one, that needs only the caller.
#[derive(Clone, Debug)]
pub(crate) enum Plan {
    Member(usize),
    Not(Box<Plan>),
    And(Vec<Plan>),
    Or(Vec<Plan>),
    /// An address or a comparison.
    Term(Expr),
    /// A term of a pointcut's rule, in the application's types.
    Compiled(fn(&SecurityContext) -> Outcome),
}

impl Plan {
    #[inline]
    pub fn evaluate(&self, context: &SecurityContext) -> Outcome {
        match self {
            Self::Member(set) => Outcome::of(Some(context.memberships().contains(*set))),
            _ => self.evaluate_compound(context),
        }
    }

    fn set(&self) -> Option<usize> {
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
            Self::Not(inner) => inner.evaluate(context).negated(),
            Self::And(plans) => settle(plans, false),
            Self::Or(plans) => settle(plans, true),
            Self::Term(term) => Outcome::of(term.evaluate(context.caller())),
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
    /// The set that alone decides who gets past the gate, if there is one and it is hot.
    pub hot_set: Option<u16>,
}

/// A rule that the function's own code decides, as far as it can be asked without a call.
#[derive(Debug)]
pub(crate) struct Compiled {
    pub rule: Expr,
    /// For each compiled term, what is known of it.
    pub terms: &'static [Term],
    /// For each compiled term, the named rule that it asks.
    pub named: Vec<Option<&'static Site>>,
}

pub(super) struct Planner<'a> {
    declared: &'a Gathered,
    hierarchy_is_sound: bool,
    numbers: HashMap<Set, usize>,
}

impl<'a> Planner<'a> {
    pub fn new(declared: &'a Gathered, hierarchy_is_sound: bool) -> Self {
        Self {
            declared,
            hierarchy_is_sound,
            numbers: HashMap::from([(Set::Holders(Holders::default()), 0)]),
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
        let hot_set = (self.combine(&gate, Combined::All))
            .filter(|set| is_usable && *set < HOT_WORDS * 64)
            .and_then(|set| set.try_into().ok());
        Resolved {
            function,
            is_open,
            is_usable,
            gate,
            parts,
            compiled,
            hot_set,
        }
    }

    pub fn into_sets(self, hierarchy: Option<&Hierarchy>) -> Sets {
        hierarchy.map_or_else(Sets::default, |roles| Sets::new(self.numbers, roles))
    }

    fn compiled(&self, rule: Expr, code: Code) -> Compiled {
        let named = rule.compiled_terms().into_iter().map(|term| match term {
            Expr::Predicate(call) => {
                Some(self.declared.named[code.named_rule(call, &self.declared.policy.named)?])
            }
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
        let mut holders = Holders::default();
        if widen(&mut holders, rule) {
            return Plan::Member(self.number(Set::Holders(holders)));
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
