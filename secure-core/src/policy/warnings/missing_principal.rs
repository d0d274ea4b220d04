//! A rule that a logged-in caller passes because nobody attached a principal.

use super::{Collections, Location, LoweredRule, Problem, Warning};
use crate::authentication::Login;
use crate::rule::term::Input;
use crate::rule::{Logic, Term};

pub(super) const HELP: &str =
    "write `principal.id != null and (..)` around the rule, with any field that every user has";

pub(super) fn find(rule: &LoweredRule, location: &Location) -> Option<Problem> {
    let unfolded = rule.unfolded(Collections::Filled);
    let residual = unfolded.residual(&mut |term, wanted| match may_be(term, wanted) {
        true => Logic::Leaf(*term, wanted),
        false => Logic::constant(false),
    });
    let mut terms = residual.leaves().into_iter().map(|(term, _)| term);
    let kind = &terms.find(|term| term.reads(Input::Principal))?.kind;
    let message =
        format!("`{kind}` lets in a caller whose principal is missing, or of another type");
    Some(Warning::MissingPrincipal.at(location, message, HELP))
}

/// Whether `rule` may hold for such a caller.
pub(super) fn may_pass(rule: &LoweredRule) -> bool {
    (rule.unfolded(Collections::MayBeEmpty)).holds(|term, wanted| may_be(term, wanted))
}

fn may_be(term: &Term, wanted: bool) -> bool {
    let may_be_for = |login| term.kind.for_login(login) != Some(!wanted);
    match term.reads(Input::Principal) {
        true => term.without_principal() == Some(wanted),
        false => may_be_for(Login::Remembered) || may_be_for(Login::Full),
    }
}
