//! Rules that a logged-in caller passes because nobody attached a principal.

use super::{Location, Problem, Warning};
use crate::rule::{Expr, LoginTest};

/// Whether `rule` may hold for such a caller.
pub(super) fn may_pass(rule: &Expr) -> bool {
    rule.may_hold(&may_be)
}

/// Whether the lack of a principal may be what lets them pass `rule`.
pub(super) fn decides(rule: &Expr) -> bool {
    deciding(rule, true).is_some()
}

pub(super) fn warning(rule: &Expr, location: &Location) -> Option<Problem> {
    let term = deciding(rule, true)?;
    let message =
        format!("`{term}` lets in a caller whose principal is missing, or of another type");
    Some(Warning::MissingPrincipal.at(location, message, HELP))
}

pub(super) const HELP: &str =
    "write `principal.id != null and (..)` around the rule, with any field that every user has";

fn may_be(term: &Expr, wanted: bool) -> bool {
    match term {
        _ if term.reads_principal() => term.without_principal() == Some(wanted),
        Expr::Const(value) => *value == wanted,
        Expr::Is(LoginTest::Anonymous) => !wanted,
        Expr::Is(LoginTest::Authenticated) => wanted,
        _ => true,
    }
}

/// A test of the principal that helps `rule` to come out as `wanted`.
fn deciding(rule: &Expr, wanted: bool) -> Option<&Expr> {
    match rule {
        _ if !rule.may_come_out(wanted, &may_be) => None,
        Expr::Not(inner) => deciding(inner, !wanted),
        Expr::And(terms) | Expr::Or(terms) => terms.iter().find_map(|term| deciding(term, wanted)),
        term => term.reads_principal().then_some(term),
    }
}
