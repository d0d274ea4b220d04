//! The warnings that the rules alone show, each in a file. `verify()` and the check both give them.

mod always_true;
mod anonymous_by_negation;
mod comma_in_role;
mod doubtful_role;
mod empty_all;
mod idle_pointcut_part;
mod late_check;
mod late_write;
mod missing_principal;
mod mixed_and_or;
mod no_crud_verb;
mod replaced_pointcut;
mod text_order;
mod wider_default;
mod wider_override;
mod wider_than_block;
mod wildcard_role;

use std::collections::BTreeSet;

use anonymous_by_negation::Visitor;

use super::{
    AppliedRule, Location, Policy, Problem, Stage, Warning, details, formula_of, is_wider,
};
use crate::authority::ROLE_PREFIX;
use crate::hierarchy::Hierarchy;
use crate::pointcut::FunctionPath;
use crate::rule::term::Constant;
use crate::rule::{Collections, Formula, LoweredRule, Operand, Variable};

/// A program, with its roles.
#[derive(Clone, Copy)]
struct Program<'a> {
    policy: &'a Policy,
    roles: &'a Hierarchy,
}

/// `unguarded` are the other functions that are known to exist.
pub(super) fn find(
    policy: &Policy,
    roles: &Hierarchy,
    unguarded: &[&FunctionPath],
) -> Vec<Problem> {
    let program = Program { policy, roles };
    let named = policy.written().flat_map(|it| it.expanded().authorities());
    let known = named.chain(roles.roles().map(str::to_owned)).collect();
    let mut found = of_callers(policy, &Visitor::new(roles));
    // What is odd inside a named rule is said there, once.
    for rule in policy.written() {
        found.extend(of_terms(rule.resolved(), &known, roles, rule.location()));
        found.extend(mixed_and_or::find(&details(rule).written, rule.location()));
    }
    found.extend(wildcard_role::in_program(policy));
    for function in &policy.functions {
        found.extend(late_check::find(function).or_else(|| late_write::find(function, program)));
        found.extend(wider_than_block::find(function, program));
        found.extend(wider_override::find(function, program));
    }
    for group in &policy.groups {
        found.extend(idle_pointcut_part::find(group, policy, unguarded));
        found.extend(replaced_pointcut::find(group, program));
        let functions = policy.functions.iter();
        found.extend(functions.filter_map(|it| no_crud_verb::find(it, group, program)));
    }
    found.extend((policy.impls.iter()).flat_map(|block| wider_default::find(block, program)));
    found
}

/// The warnings about a rule that stands alone.
pub fn rule_warnings(rule: &LoweredRule, roles: &Hierarchy, at: &Location) -> Vec<Problem> {
    let mut found = of_terms(rule, &roles.roles().map(str::to_owned).collect(), roles, at);
    found.extend(Visitor::new(roles).find(rule, at));
    found.extend(mixed_and_or::find(rule, at));
    found.extend(wildcard_role::find(rule, at));
    found
}

/// Every authority that the program names.
type Known = BTreeSet<String>;

fn of_terms(rule: &LoweredRule, known: &Known, roles: &Hierarchy, at: &Location) -> Vec<Problem> {
    let mut found = comma_in_role::find(rule, at);
    found.extend(always_true::find(rule, at));
    found.extend(rule.terms().filter_map(|term| text_order::find(term, at)));
    found.extend(doubtful_role::find(rule, known, roles, at));
    found
}

/// Those about visitors and callers with no principal, whom another of a function's rules may keep out.
fn of_callers(policy: &Policy, visitor: &Visitor) -> Vec<Problem> {
    let of_visitors = |rule: &AppliedRule| {
        let (rule, at) = (rule.expanded(), rule.location());
        (visitor.find(rule, at)).or_else(|| empty_all::find(rule, visitor, at))
    };
    let of_users = |rule: &AppliedRule| missing_principal::find(rule.expanded(), rule.location());
    let mut found = Vec::new();
    if (policy.written()).any(|rule| of_visitors(rule).or_else(|| of_users(rule)).is_some()) {
        for function in policy.declarations() {
            let rules = policy.resolve(function).rules;
            let gates =
                (rules.iter()).filter(|it| matches!(it.stage(), Stage::Access | Stage::Post));
            let mut gates = gates.map(AppliedRule::expanded);
            let admits_visitors = gates
                .clone()
                .all(|gate| visitor.may_pass(gate, Collections::MayBeEmpty));
            let admits_users = gates.all(missing_principal::may_pass);
            found.extend(rules.iter().filter_map(|rule| {
                let warning = of_visitors(rule).filter(|_| admits_visitors);
                warning.or_else(|| of_users(rule).filter(|_| admits_users))
            }));
        }
    }
    found
}

/// As `is_wider`, but it knows that a visitor has no name or other property to compare.
fn lets_in_more(rules: &[AppliedRule], others: &[AppliedRule], roles: &Hierarchy) -> bool {
    let formulas = rules.iter().map(|rule| {
        rule.expanded().logic().residual(&mut |term, wanted| {
            let mut properties = term.operands().filter_map(Operand::property);
            let needs_login = term.kind.if_absent().is_none() && properties.any(|it| !it.is_flag());
            let login = needs_login.then_some(Formula::Leaf(Variable::LoggedIn, true));
            let outcome = Formula::of_term(term, wanted, &rule.stage().to_string(), roles);
            Formula::all(login.into_iter().chain([outcome]))
        })
    });
    is_wider(rules, others, roles) && Formula::all(formulas).exceeds(&formula_of(others, roles))
}

fn without_prefix(authority: &str) -> &str {
    authority.strip_prefix(ROLE_PREFIX).unwrap_or(authority)
}

/// The text of the rule that needs both.
fn both(a: &AppliedRule, b: &AppliedRule) -> String {
    match (&details(a).written, &details(b).written) {
        (open, only) | (only, open) if open.is(Constant::PermitAll) => only.to_string(),
        (a, b) => a.and(b).to_string(),
    }
}
