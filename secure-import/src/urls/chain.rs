//! A filter chain, whichever way the XML wrote it.

use std::rc::Rc;

use super::patterns::Selectors;
use super::rules::{Rule, Visitors};
use crate::access::Access;
use crate::version::Era;
use crate::xml::Element;

/// What Spring does with a request that is in a chain, and that none of its rules matches.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unmatched {
    Open,
    DeniedFrom6,
    Denied,
}

impl Unmatched {
    pub fn is_denied(self, era: Era) -> bool {
        self == Self::Denied || (self == Self::DeniedFrom6 && era >= Era::V6)
    }
}

/// All that decides within a chain. Chains that share one decide alike.
pub(super) struct Guard<'a> {
    pub rules: Vec<Rule<'a>>,
    pub visitors: Visitors,
    pub unmatched: Unmatched,
}

pub(super) struct Chain<'a> {
    pub element: Element<'a>,
    pub pattern: Selectors,
    /// The last version that keeps it in a map, where a later chain with its pattern replaces it.
    pub keyed_until: Option<Era>,
    pub guard: Rc<Guard<'a>>,
}

/// The guard of a chain that asks the same of every request.
pub(super) fn one_rule(element: Element<'_>, access: Access) -> Rc<Guard<'_>> {
    let visitors = if access.admits_visitors() {
        Visitors::Anonymous
    } else {
        Visitors::LogInFirst
    };
    Rc::new(Guard {
        rules: vec![Rule::for_all(element, access)],
        visitors,
        unmatched: Unmatched::Open,
    })
}
