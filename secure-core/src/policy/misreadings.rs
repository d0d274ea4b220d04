//! Warnings about rules that may not mean what they read.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};

use super::{
    AppliedRule, Declaration, Location, Policy, Problem, Stage, Warning, missing_principal, reading,
};
use crate::Authentication;
use crate::authority::{ANONYMOUS_ROLE, ROLE_PREFIX};
use crate::hierarchy::Hierarchy;
use crate::rule::{Caller, Expr, LoginTest, Operand, Operator};
use crate::suggest::is_near;

pub(super) fn find(policy: &Policy, hierarchy: &Hierarchy) -> Vec<Problem> {
    let parsed: HashMap<&AppliedRule, Expr> = policy
        .written()
        .filter_map(|rule| Some((rule, rule.parsed()?)))
        .collect();
    let named = parsed.values().flat_map(Expr::authorities);
    let known: BTreeSet<&str> = named.chain(hierarchy.roles()).collect();

    let mut found = Vec::new();
    for (rule, expr) in &parsed {
        // What is odd inside a named rule is said there, once.
        let own = reading(rule)
            .expanded
            .as_ref()
            .and_then(|_| rule.own_terms());
        let expr = own.as_ref().unwrap_or(expr);
        found.extend(odd_terms(expr, rule.location()));
        found.extend(doubtful_roles(expr, &known, hierarchy, rule.location()));
    }
    found.extend(policy.functions.iter().filter_map(late_check));
    let visitor = Visitor::new(hierarchy);
    let is_doubtful = |expr| visitor.enters_by_negation(expr) || missing_principal::decides(expr);
    if parsed.values().any(is_doubtful) {
        let named = policy.named.iter().map(|named| &named.declaration);
        for function in policy.functions.iter().chain(named) {
            let function = policy.resolve(function);
            let rules =
                (function.rules().iter()).filter_map(|rule| Some((rule, parsed.get(rule)?)));
            // Another of the function's rules may keep such callers out.
            let mut gates = rules
                .clone()
                .filter(|(rule, _)| matches!(rule.stage(), Stage::Access | Stage::Post));
            let admits_visitors = gates.clone().all(|(_, gate)| visitor.may_pass(gate));
            let admits_bare = gates.all(|(_, gate)| missing_principal::may_pass(gate));
            found.extend(rules.filter_map(|(rule, expr)| {
                let of_visitors = visitor
                    .warning(expr, rule.location())
                    .filter(|_| admits_visitors);
                of_visitors.or_else(|| {
                    missing_principal::warning(expr, rule.location()).filter(|_| admits_bare)
                })
            }));
        }
    }
    found
}

/// The warnings about a rule that stands alone, at `location`.
pub fn rule_warnings(rule: &Expr, hierarchy: &Hierarchy, location: &Location) -> Vec<Problem> {
    let mut found = odd_terms(rule, location);
    found.extend(doubtful_roles(
        rule,
        &hierarchy.roles().collect(),
        hierarchy,
        location,
    ));
    found.extend(Visitor::new(hierarchy).warning(rule, location));
    found
}

fn odd_terms(rule: &Expr, location: &Location) -> Vec<Problem> {
    let mut found = Vec::new();
    // A directory's name for a group has `=` in each piece.
    let is_list =
        |name: &&str| name.contains(',') && !name.split(',').all(|part| part.contains('='));
    for name in rule.authorities().into_iter().filter(is_list) {
        let message = format!("'{}' is read as one name, comma and all", short(name));
        let help = "quote each name by itself; hasAllRoles needs all, and hasAnyRole only one";
        found.push(Warning::CommaInRole.at(location, message, help));
    }
    for term in rule.nodes() {
        if let Some((cause, help)) = always_true(term) {
            found.push(Warning::AlwaysTrue.at(location, format!("`{term}` {cause}"), help));
        }
        if let Expr::Compare(Operand::Text(text), operator, _)
        | Expr::Compare(_, operator, Operand::Text(text)) = term
            && !operator.is_equality()
            && !is_date_or_time(text)
        {
            let (example, help) = if text.contains(|c: char| c.is_ascii_digit()) {
                (
                    "'1000' comes before '500'",
                    "hold the value as a number, and write the limit with no quotes",
                )
            } else {
                (
                    "'Silver' comes after 'Gold'",
                    "list the values that may pass, with `==` and `or`",
                )
            };
            let message = format!("`{term}` goes by the alphabet, where {example}");
            found.push(Warning::TextOrder.at(location, message, help));
        }
    }
    found
}

/// Why `term` asks for less than it reads, and the fix.
fn always_true(term: &Expr) -> Option<(&'static str, &'static str)> {
    const AND: &str = "write `and` if both are needed";
    match term {
        Expr::Compare(left, operator, right)
            if left.to_string() == right.to_string() && operator.accepts(Ordering::Equal) =>
        {
            Some((
                "compares a value with itself",
                "name the value that it should be held against",
            ))
        }
        Expr::Or(terms) => {
            let needs_login = |other: &Expr| match other {
                Expr::AnyOf(names) => !names
                    .iter()
                    .any(|name| Authentication::anonymous().has_authority(name)),
                other => *other == Expr::Is(LoginTest::FullyAuthenticated),
            };
            let mut unequal = terms.iter().filter_map(|other| match other {
                Expr::Compare(value, Operator::Ne, to) if to.is_constant() => {
                    Some(value.to_string())
                }
                _ => None,
            });
            let is_negated_role = |other: &&Expr| matches!(other, Expr::Not(inner) if matches!(**inner, Expr::AnyOf(_)));
            let mut seen = BTreeSet::new();
            if terms
                .iter()
                .any(|other| matches!(other, Expr::PermitAll | Expr::Const(true)))
            {
                Some(("lets everybody in", "remove the part that is always true"))
            } else if terms.contains(&Expr::Is(LoginTest::Authenticated))
                && terms.iter().any(needs_login)
            {
                Some(("lets in whoever is logged in", AND))
            } else if terms.iter().filter(is_negated_role).count() > 1 {
                Some(("holds for all but those who have both", AND))
            } else {
                unequal
                    .any(|value| !seen.insert(value))
                    .then_some(("holds for any value, as none equals both", AND))
            }
        }
        _ => None,
    }
}

/// A rule that runs after the body, though it needs no result or the function is named for a change.
fn late_check(function: &Declaration) -> Option<Problem> {
    const WRITES: &str =
        "add approve cancel create delete insert purge remove revoke save set transfer update";
    let verb = function.path.name.split('_').next()?;
    let mut rules = function.rules.iter();
    let late = rules.find(|rule| matches!(rule.stage(), Stage::Post | Stage::PostFilter))?;
    // An `access` that sees the call is taken to decide on the change itself.
    let is_decided = function
        .access()
        .and_then(AppliedRule::parsed)
        .is_some_and(|access| access.sees_call());
    let writes = !is_decided && WRITES.split(' ').any(|known| known == verb);
    let could_be_early = late.stage() == Stage::Post && !late.parsed()?.sees_call();
    (writes || could_be_early).then(|| {
        let message = format!(
            "`{}` has done its work by the time that its `{}` rule refuses",
            function.path,
            late.stage()
        );
        let help =
            "check before the body too: add the condition to `access`, with a predicate if it needs the row";
        Warning::LateCheck.at(late.location(), message, help)
    })
}

/// Whether `text` starts as `2026-01`, `20260131` or `09:30` do, which the alphabet orders rightly.
fn is_date_or_time(text: &str) -> bool {
    let shape = text.replace(|c: char| c.is_ascii_digit(), "9");
    let number = |at| {
        text.get(at)
            .and_then(|digits: &str| digits.parse::<u32>().ok())
    };
    let is_compact = shape.starts_with("99999999")
        && matches!(
            (number(0..4), number(4..6), number(6..8)),
            (Some(1900..2200), Some(1..=12), Some(1..=31))
        );
    is_compact
        || ["9999-99", "9999/99", "99:99"]
            .iter()
            .any(|start| shape.starts_with(start))
}

fn short(authority: &str) -> &str {
    authority.strip_prefix(ROLE_PREFIX).unwrap_or(authority)
}

/// Nobody holds a misspelt role, so its negation lets everybody in.
fn doubtful_roles(
    rule: &Expr,
    known: &BTreeSet<&str>,
    hierarchy: &Hierarchy,
    location: &Location,
) -> Vec<Problem> {
    let negated = rule.terms().into_iter().filter(|(_, wanted)| !wanted);
    let names = negated.flat_map(|(term, _)| term.authorities());
    let undeclared = names.filter(|name| hierarchy.roles().all(|role| role != *name));
    // With a catalogue, a role outside it is an error already.
    let unchecked = undeclared
        .filter(|name| hierarchy.roles().next().is_none() || !name.starts_with(ROLE_PREFIX));
    let doubts = unchecked.filter_map(|name| {
        let mut others = known.iter().filter(|other| **other != name);
        let other = others.find(|other| is_near(short(name), short(other)))?;
        let message = format!("the rule shuts out `{name}`, and the program also has `{other}`");
        let help = "spell it as callers hold it; hasRole adds `ROLE_`, and hasAuthority does not";
        Some(Warning::DoubtfulRole.at(location, message, help))
    });
    doubts.collect()
}

/// The anonymous caller.
struct Visitor(Authentication);

impl Visitor {
    fn new(hierarchy: &Hierarchy) -> Self {
        let visitor = Authentication::anonymous().to_builder();
        Self(
            visitor
                .authorities(hierarchy.included_by(ANONYMOUS_ROLE))
                .build(),
        )
    }

    fn warning(&self, rule: &Expr, location: &Location) -> Option<Problem> {
        self.enters_by_negation(rule).then(|| {
            let message = format!(
                "`{rule}` lets anonymous callers in, so whoever it shuts out can just log out"
            );
            let help = match rule.nodes().into_iter().any(Expr::reads_principal) {
                true => missing_principal::HELP,
                false => "write `isAuthenticated() and (..)` around the rule",
            };
            Warning::AnonymousByNegation.at(location, message, help)
        })
    }

    fn may_pass(&self, rule: &Expr) -> bool {
        rule.may_hold(&|term, wanted| self.may_be(term, wanted))
    }

    fn enters_by_negation(&self, rule: &Expr) -> bool {
        self.may_pass(rule)
            && !rule.may_hold(&|term, wanted| !shuts_out(term, wanted) && self.may_be(term, wanted))
    }

    fn may_be(&self, term: &Expr, wanted: bool) -> bool {
        match term {
            _ if term.reads_principal() => term.without_principal() == Some(wanted),
            // The application's own code is taken to know nothing of a visitor, good or bad.
            Expr::Predicate(_) | Expr::Permission(..) => !wanted,
            Expr::Compare(Operand::Call(_), _, Operand::Caller(field))
            | Expr::Compare(Operand::Caller(field), _, Operand::Call(_)) => field.is_flag(),
            Expr::In(Operand::Caller(field), _) => field.is_flag(),
            Expr::Address(_) => true,
            _ if term.is_compiled() => true,
            _ => {
                term.evaluate_term(Caller {
                    who: &self.0,
                    address: None,
                }) == Some(wanted)
            }
        }
    }
}

/// Whether `term`, coming out as `wanted`, says only who the caller is not.
fn shuts_out(term: &Expr, wanted: bool) -> bool {
    match term {
        _ if term.reads_principal() => true,
        Expr::AnyOf(_) | Expr::Predicate(_) | Expr::Permission(..) => !wanted,
        Expr::Is(LoginTest::RememberMe) => !wanted,
        Expr::Compare(_, Operator::Eq, Operand::Flag(_)) if !term.is_compiled() => !wanted,
        Expr::Compare(_, operator, _) if !term.is_compiled() => {
            (*operator == Operator::Ne) == wanted
        }
        _ => false,
    }
}
