//! Rules, compiled to tests of set memberships.

use std::collections::BTreeMap;
use std::sync::Arc;

use secure_core::__private::{
    Authorities, Callers, Connective, Kind, Logic, LoweredRule, Operand, Term, details,
    is_given_any, is_open,
};
use secure_core::{AppliedRule, Authentication, GuardedFunction, Origin, Stage};

use super::sets::{Numbers, Set, Sets};
use super::stated::{Code, Quantified};
use crate::SecurityContext;
use crate::memberships::Mask;
use crate::outcome::Outcome;
use crate::trail::{Mark, Trail};

/// How the runtime decides a term, or several about roles and logins that `or` joins.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    Member(usize),
    /// The same for a whole rule, which has this trail when it refuses.
    Whole(usize, Trail),
    /// A member of one of the sets, or a holder of one of the authorities.
    AnyOf(Mask, Box<Authorities>),
    /// An address, a proof or a comparison.
    Term(Box<Kind>),
    /// A term in the application's types.
    Compiled(fn(&Authentication) -> Outcome),
    /// An `any` or an `all`, with the terms in its body by their numbers.
    Quantifier(Quantified, BTreeMap<usize, Test>),
    /// Only the function's own code can decide it.
    NeedsCall,
}

impl Test {
    fn of(term: &Term, code: Option<&Code>, members: Members<'_>) -> Self {
        let quantified = code.and_then(|code| code.quantifiers.get(&term.number));
        if let Some((outcome, (_, body))) = quantified.zip(term.quantifier()) {
            let inner = body.terms().into_iter();
            let inner = inner.map(|term| (term.number, Self::of(term, code, members)));
            return Self::Quantifier(*outcome, inner.collect());
        }
        let compiled = code.and_then(|code| code.terms.get(&term.number));
        match (term.kind.callers(), compiled) {
            (Some(callers), _) => members(callers),
            (None, Some(outcome)) => Self::Compiled(*outcome),
            (None, None) if term.is_compiled() => Self::NeedsCall,
            (None, None) => Self::Term(Box::new(term.kind.clone())),
        }
    }

    #[inline]
    pub fn outcome(&self, context: &SecurityContext) -> Outcome {
        match self {
            Self::Member(set) => Outcome::of(Some(context.memberships().contains(*set))),
            _ => self.outcome_not_inlined(context),
        }
    }

    fn outcome_not_inlined(&self, context: &SecurityContext) -> Outcome {
        match self {
            Self::Member(_) => self.outcome(context),
            Self::Whole(set, trail) => Self::Member(*set).outcome(context).with_trail(*trail),
            Self::AnyOf(sets, unlisted) => Outcome::of(Some(is_any_of(sets, unlisted, context))),
            Self::Term(kind) => match kind.decide(context.caller()) {
                None => Outcome::of_term(None, absent_property(kind, context.authentication())),
                truth => Outcome::of(truth),
            },
            Self::Compiled(outcome) => outcome(context.authentication()),
            Self::Quantifier(outcome, inner) => outcome(context.authentication(), &|number| {
                (inner.get(&number)).map_or(Outcome::UNKNOWN, |test| test.outcome(context))
            }),
            Self::NeedsCall => Outcome::UNKNOWN,
        }
    }
}

/// The place of the first operand that is a property which the caller lacks.
#[cold]
fn absent_property(kind: &Kind, who: &Authentication) -> Option<u8> {
    let is_absent = |it: &&Operand| it.property().is_some_and(|field| field.read(who).is_none());
    kind.operands().iter().position(is_absent)?.try_into().ok()
}

#[inline]
fn is_any_of(sets: &Mask, unlisted: &Authorities, context: &SecurityContext) -> bool {
    context.memberships().contains_any(sets) || is_given_any(context.authentication(), unlisted)
}

/// A rule that needs only the caller.
#[derive(Clone, Debug)]
pub(crate) struct Plan(pub Logic<Test>);

impl Plan {
    /// For a rule that is read after the sets were numbered.
    pub fn late(rule: &LoweredRule, sets: &Sets) -> Self {
        Self(merged(rule.logic(), None, &mut |callers| {
            let (sets, unlisted) = sets.making_up(&callers);
            Test::AnyOf(sets, Box::new(unlisted))
        }))
    }

    /// With a test for each term, unless the rule is one set when it is `merged`.
    fn of_gate(
        rule: &LoweredRule,
        merged: &Logic<Test>,
        code: Option<&Code>,
        members: Members<'_>,
    ) -> Self {
        if let (Logic::Leaf(Test::Member(set), true), Logic::Join(..)) = (merged, rule.logic()) {
            let each = rule.terms().map(|_| Trail::of(Mark::Known(false)));
            return Self(Logic::Leaf(
                Test::Whole(*set, each.fold(Trail::EMPTY, Trail::then)),
                true,
            ));
        }
        let test = &mut |term, wanted| Logic::Leaf(Test::of(term, code, members), wanted);
        Self(rule.logic().residual(test))
    }

    #[inline]
    pub fn outcome(&self, context: &SecurityContext) -> Outcome {
        outcome(&self.0, context)
    }

    #[inline]
    pub fn allows(&self, context: &SecurityContext) -> bool {
        match &self.0 {
            Logic::Leaf(Test::AnyOf(sets, unlisted), true) => is_any_of(sets, unlisted, context),
            logic => logic.holds(|test, wanted| test.outcome(context).is(wanted)),
        }
    }
}

#[inline(always)]
fn outcome(logic: &Logic<Test>, context: &SecurityContext) -> Outcome {
    match logic {
        Logic::Leaf(test, true) => test.outcome(context),
        Logic::Leaf(test, false) => test.outcome(context).negated(),
        Logic::Join(connective, parts) => joined(parts, connective.decisive(), context),
    }
}

fn joined(parts: &[Logic<Test>], decisive: bool, context: &SecurityContext) -> Outcome {
    let Some((first, others)) = parts.split_first() else {
        return Outcome::of(Some(!decisive));
    };
    let mut whole = outcome(first, context);
    for part in others {
        if whole.stops_at(decisive) {
            break;
        }
        whole = whole.join(outcome(part, context), decisive);
    }
    whole
}

/// Gives the test for a set of callers.
type Members<'a> = &'a mut dyn FnMut(Callers) -> Test;

/// With one test for each `or` of roles and logins. That has no mark for each term, so it explains nothing.
fn merged(logic: &Logic<Term>, code: Option<&Code>, members: Members<'_>) -> Logic<Test> {
    let of_term = |term: &Term, wanted| term.kind.callers().filter(|_| wanted);
    let union = logic.fold(&of_term, &|connective, parts| {
        let union = parts.into_iter().reduce(|a, b| Some(a?.or(b?)))?;
        union.filter(|_| connective == Connective::Or)
    });
    match (union, logic) {
        (Some(callers), _) => Logic::Leaf(members(callers), true),
        (None, Logic::Leaf(term, wanted)) => Logic::Leaf(Test::of(term, code, members), *wanted),
        (None, Logic::Join(connective, parts)) => Logic::Join(
            *connective,
            parts
                .iter()
                .map(|part| merged(part, code, members))
                .collect(),
        ),
    }
}

/// What a guarded function needs to decide.
#[derive(Debug)]
pub(crate) struct Resolved {
    pub function: GuardedFunction,
    pub trial: Option<AppliedRule>,
    /// Whether its only rules are `permitAll`.
    pub is_open: bool,
    /// Whether it has rules, and they can be applied.
    pub is_usable: bool,
    /// The plan of each `access` rule that needs only the caller, after its index in `function.rules()`.
    pub gate: Vec<(usize, Plan)>,
    /// The set that alone decides who gets past the gate, if there is one.
    pub set: Option<usize>,
    /// The rules that the function's own code decides.
    pub compiled: Vec<Compiled>,
}

#[derive(Debug)]
pub(crate) struct Compiled {
    pub stage: Stage,
    pub slot: Option<usize>,
    pub rule: Arc<LoweredRule>,
    /// By the terms' numbers.
    pub tests: Vec<Test>,
    pub has_principal: Option<fn(&Authentication) -> bool>,
}

impl Resolved {
    /// It numbers the sets that it tests. With a cycle among the roles, no rule `can_apply`.
    pub fn new<'a>(
        function: GuardedFunction,
        trial: Option<AppliedRule>,
        code_of: impl Fn(&AppliedRule) -> Option<&'a Code>,
        numbers: &mut Numbers,
        can_apply: bool,
    ) -> Self {
        let (mut gate, mut as_sets, mut compiled) = (Vec::new(), Vec::new(), Vec::new());
        let members = &mut |callers| Test::Member(numbers.of(Set::Callers(callers)));
        for (index, applied) in function.rules().iter().chain(&trial).enumerate() {
            let (stage, code) = (applied.stage(), code_of(applied));
            let rule = &details(applied).resolved;
            let is_gate = match applied.origin() {
                Origin::Pointcut(_) | Origin::Crud(_) => true,
                Origin::NamedRule => false,
                _ => stage == Stage::Access && !rule.is_compiled(),
            };
            if is_gate {
                let sets = as_sets.push_mut(merged(rule.logic(), code, members));
                gate.push((index, Plan::of_gate(rule, sets, code, members)));
                continue;
            }
            compiled.push(Compiled {
                stage,
                slot: details(applied).slot,
                rule: rule.clone(),
                tests: rule.terms().map(|it| Test::of(it, code, members)).collect(),
                has_principal: code.and_then(|code| code.has_principal),
            });
        }
        let is_usable = can_apply && !function.rules().is_empty();
        Self {
            is_open: compiled
                .iter()
                .all(|rule| matches!(rule.stage, Stage::Access | Stage::Trial))
                && is_open(function.rules()),
            set: one_set(as_sets, numbers).filter(|_| is_usable),
            function,
            trial,
            is_usable,
            gate,
            compiled,
        }
    }

    /// Whether its code goes on to another rule of this stage, after that in `slot` or else after the gate.
    pub fn goes_on(&self, stage: Stage, slot: Option<usize>) -> bool {
        (self.compiled.iter()).any(|rule| rule.stage == stage && rule.slot > slot)
    }
}

/// The set of those who pass the whole gate, if there is a gate and it tests only sets.
fn one_set(gate: Vec<Logic<Test>>, numbers: &mut Numbers) -> Option<usize> {
    let whole = Logic::all((!gate.is_empty()).then_some(gate)?);
    let has_only_sets = (whole.leaves().iter()).all(|(test, _)| matches!(test, Test::Member(_)));
    let sets = whole.residual(&mut |test, wanted| match test {
        Test::Member(set) => Logic::Leaf(*set, wanted),
        _ => Logic::constant(false),
    });
    has_only_sets.then(|| match sets {
        Logic::Leaf(set, true) => set,
        sets => numbers.of(Set::Combined(sets)),
    })
}

#[cfg(test)]
mod tests {
    use secure_core::__private::{
        Declaration, FunctionPath, Policy, Visibility, applied_rule, location,
    };

    use super::*;

    #[test]
    fn always_and_access_about_roles_are_one_set_and_need_no_other_code() {
        let path = FunctionPath {
            module: vec!["app".to_owned()],
            type_name: None,
            trait_name: None,
            name: "purge".to_owned(),
            parameters: 0,
            visibility: Visibility::Public,
        };
        let rules = [("ROLE_A", Origin::Always), ("ROLE_B", Origin::Function)]
            .map(|(text, origin)| applied_rule(Stage::Access, text, origin, location("", 1)));
        let declaration = Declaration::new(path, location("", 1), rules.into());
        let function = Policy::default().resolve(&declaration);
        let resolved = Resolved::new(function, None, |_| None, &mut Numbers::new(), true);
        assert_eq!((resolved.gate.len(), resolved.compiled.len()), (2, 0));
        assert!(resolved.set.is_some());
    }
}
