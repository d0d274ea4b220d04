//! A rule that lets a visitor in only because `all` holds for an empty collection.

use super::anonymous_by_negation::Visitor;
use super::{Collections, Location, LoweredRule, Problem, Warning};
use crate::rule::term::{Comparison, Input, Kind};
use crate::rule::{Operator, Term};

pub(super) fn find(rule: &LoweredRule, visitor: &Visitor, location: &Location) -> Option<Problem> {
    let asks_who = rule
        .terms()
        .any(|term| !term.variables.is_empty() && is_about_caller(term));
    let counts = |term: &Term, wanted| !(asks_who && skips_element(term, wanted));
    let passes_with_elements = (rule.unfolded(Collections::Filled))
        .holds(|term, wanted| counts(term, wanted) && visitor.may_be(term, wanted));
    (visitor.may_pass(rule, Collections::MayBeEmpty) && !passes_with_elements).then(|| {
        let message = format!(
            "`{rule}` lets anonymous callers in when there is no element, since `all` and `!any` then hold"
        );
        let help = "write `isAuthenticated() and (..)` around the rule";
        Warning::EmptyAll.at(location, message, help)
    })
}

fn is_about_caller(term: &Term) -> bool {
    term.reads(Input::Principal)
        || !term.is_compiled()
        || term.operands().any(|it| it.property().is_some())
}

/// Whether it says only that the element belongs to something else, as `b.doc != #id` does.
fn skips_element(term: &Term, wanted: bool) -> bool {
    let differs = match &term.kind {
        Kind::Comparison(Comparison(_, operator, _)) => {
            *operator == if wanted { Operator::Ne } else { Operator::Eq }
        }
        Kind::Membership(_) => !wanted,
        _ => false,
    };
    differs && !term.variables.is_empty() && !term.operands().any(|it| it.is_constant())
}
