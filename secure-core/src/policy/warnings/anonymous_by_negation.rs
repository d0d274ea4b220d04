//! A rule that lets in whoever it shuts out, once they log out.

use super::{Collections, Hierarchy, Location, LoweredRule, Problem, Warning, missing_principal};
use crate::Authentication;
use crate::authority::ANONYMOUS_ROLE;
use crate::rule::term::{Caller, Input};
use crate::rule::{Operand, Term};

/// The anonymous caller.
pub(super) struct Visitor(Authentication);

impl Visitor {
    pub fn new(hierarchy: &Hierarchy) -> Self {
        let visitor = Authentication::anonymous().to_builder();
        let included = hierarchy.included_by(ANONYMOUS_ROLE);
        Self(visitor.authorities(included).build())
    }

    pub fn find(&self, rule: &LoweredRule, location: &Location) -> Option<Problem> {
        let is_meant = |term: &&Term, wanted| !shuts_out(term, wanted) && self.may_be(term, wanted);
        let filled = Collections::Filled;
        (self.may_pass(rule, filled) && !rule.unfolded(filled).holds(is_meant)).then(|| {
            let message = format!(
                "`{rule}` lets anonymous callers in, so whoever it shuts out can just log out"
            );
            let help = match rule.reads(Input::Principal) {
                true => missing_principal::HELP,
                false => "write `isAuthenticated() and (..)` around the rule",
            };
            Warning::AnonymousByNegation.at(location, message, help)
        })
    }

    pub fn may_pass(&self, rule: &LoweredRule, collections: Collections) -> bool {
        rule.unfolded(collections)
            .holds(|term, wanted| self.may_be(term, wanted))
    }

    pub fn may_be(&self, term: &Term, wanted: bool) -> bool {
        let is_absent = |it: &&Operand| it.property().is_some() && !it.is_flag();
        if term.reads(Input::Principal) {
            term.without_principal() == Some(wanted)
        } else if term.reads(Input::Code) {
            // The application's own code is taken to know nothing of a visitor, good or bad.
            !wanted
        } else if term.is_compiled() {
            !term.kind.operands().iter().any(is_absent)
        } else {
            let (who, address) = (&self.0, None);
            term.reads(Input::Address) || term.kind.decide(Caller { who, address }) == Some(wanted)
        }
    }
}

/// Whether `term`, coming out as `wanted`, says only who the caller is not.
fn shuts_out(term: &Term, wanted: bool) -> bool {
    term.reads(Input::Principal)
        || (term.reads(Input::Code) && !wanted)
        || (!term.is_compiled() && term.kind.shuts_out() == Some(wanted))
}
