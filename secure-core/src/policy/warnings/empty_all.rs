//! A rule that lets a visitor in only because `all` holds for an empty collection.

use super::anonymous_by_negation::Visitor;
use super::{Collections, Location, LoweredRule, Problem, Warning};

pub(super) fn find(rule: &LoweredRule, visitor: &Visitor, location: &Location) -> Option<Problem> {
    let may_pass = |collections| visitor.may_pass(rule, collections);
    (may_pass(Collections::MayBeEmpty) && !may_pass(Collections::Filled)).then(|| {
        let message = format!(
            "`{rule}` lets anonymous callers in when there is no element, since `all` and `!any` then hold"
        );
        let help = "write `isAuthenticated() and (..)` around the rule";
        Warning::EmptyAll.at(location, message, help)
    })
}
