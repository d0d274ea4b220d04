//! What only the whole program shows to be out of the check's sight.

use secure_core::__private::{Declaration, Strictness};

use super::Judge;
use crate::finding::{Finding, Kind};
use crate::source::Source;
use crate::way_in::WayIn;

impl Judge<'_> {
    /// An `impl` with `inherit`, whose trait the check has not read.
    pub(super) fn unseen_trait(&self, function: &Declaration) -> Option<Finding> {
        let (inherited, path) = (function.relation.inherited()?, &function.path);
        if self.policy.trait_methods(inherited).next().is_some() {
            return None;
        }
        let message = format!(
            "the check cannot find the trait whose rules `{path}` inherits, so the report lacks them"
        );
        let help = "read the trait's rules yourself; its guard runs all the same";
        Some(Finding::new(
            Kind::UNSEEN,
            &function.location,
            message,
            help,
        ))
    }
}

/// A framework that the check does not read, or in which it found no way in.
pub(crate) fn unseen_service(linked: &[&Source], ways: &[WayIn]) -> Option<Finding> {
    let own = linked.iter().filter(|it| it.is_local);
    let (framework, location) = own
        .flat_map(|it| &it.frameworks)
        .min_by_key(|it| it.0.is_read)?;
    let name = &framework.package;
    let message = match framework.is_read {
        true if ways.is_empty() => {
            format!("this crate depends on `{name}`, and the check found no way in")
        }
        true => return None,
        false => format!("this crate depends on `{name}`, whose ways in the check does not read"),
    };
    let help = "if it serves requests, make sure yourself that each handler is guarded; then acknowledge this";
    let found = Finding::new(Kind::UNSEEN, location, message, help);
    Some(found.about(name).at_level(Strictness::Two))
}
