//! A part of a rule that asks for less than it reads. The slip is in how it is written, so this
//! reads the syntax: `!a or !b` is suspicious, and `!(a and b)` is not.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::{Constant, Location, LoweredRule, Problem, Warning};
use crate::authority::ANONYMOUS_ROLE;
use crate::rule::term::{Authority, Comparison, Kind, LoginTest, Syntax};
use crate::rule::{Connective, Operand, Operator};

const AND: &str = "write `and` if both are needed";

pub(super) fn find(rule: &LoweredRule, location: &Location) -> Vec<Problem> {
    let bodies = (rule.terms()).filter_map(|term| Some(&*term.quantifier()?.0.body));
    let parts = bodies.chain([rule.syntax()]).flat_map(Syntax::nodes);
    let warnings = parts.filter_map(|part| {
        let (cause, help) = match part {
            Syntax::Term(kind, _) => of_term(kind)?,
            Syntax::Join(Connective::Or, parts) => of_alternatives(parts)?,
            Syntax::Join(Connective::And, _) | Syntax::Not(_) => return None,
        };
        Some(Warning::AlwaysTrue.at(location, format!("`{part}` {cause}"), help))
    });
    warnings.collect()
}

fn of_term(kind: &Kind) -> Option<(&'static str, &'static str)> {
    let is_idle = matches!(kind, Kind::Comparison(Comparison(left, operator, right))
        if left.to_string() == right.to_string() && operator.accepts(Ordering::Equal));
    let help = "name the value that it should be held against";
    is_idle.then_some(("compares a value with itself", help))
}

fn of_alternatives(parts: &[Syntax]) -> Option<(&'static str, &'static str)> {
    let kinds = Vec::from_iter(parts.iter().filter_map(kind_of));
    let has = |wanted: Kind| kinds.contains(&&wanted);
    let is_for_users = |kind: &&Kind| matches!(kind, Kind::Authority(Authority::AnyOf(names)) if !names.iter().any(|name| name == ANONYMOUS_ROLE));
    let is_negated_role = |part: &&Syntax| matches!(part, Syntax::Not(inner) if matches!(kind_of(inner), Some(Kind::Authority(Authority::AnyOf(_)))));
    let mut unequal = kinds.iter().copied().filter_map(unequal_value);
    let mut seen = BTreeSet::new();
    if has(Constant::PermitAll.into()) || has(Constant::True.into()) {
        Some(("lets everybody in", "remove the part that is always true"))
    } else if has(LoginTest::Authenticated.into())
        && (has(LoginTest::FullyAuthenticated.into()) || kinds.iter().any(is_for_users))
    {
        Some(("lets in whoever is logged in", AND))
    } else if parts.iter().filter(is_negated_role).count() > 1 {
        Some(("holds for all but those who have both", AND))
    } else {
        let is_repeated = unequal.any(|value| !seen.insert(value.to_string()));
        is_repeated.then_some(("holds for any value, as none equals both", AND))
    }
}

fn kind_of(part: &Syntax) -> Option<&Kind> {
    let Syntax::Term(kind, _) = part else {
        return None;
    };
    Some(kind)
}

/// The value that the term holds apart from a constant.
fn unequal_value(kind: &Kind) -> Option<&Operand> {
    let is_unequal = matches!(kind, Kind::NullTest(test) if test.operator == Operator::Ne)
        || matches!(kind, Kind::Comparison(Comparison(_, Operator::Ne, to)) if to.is_constant());
    kind.operands().first().copied().filter(|_| is_unequal)
}
