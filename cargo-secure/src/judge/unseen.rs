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
        let message = format!(
            "the check cannot find the trait whose rules `{path}` inherits, so the report lacks them"
        );
        let help = "read the trait's rules yourself; its guard runs all the same";
        let is_unseen = self.policy.trait_methods(inherited).next().is_none();
        is_unseen.then(|| Finding::new(Kind::UNSEEN, &function.location, message, help))
    }
}

/// A framework in which no way in was found. One that the check does not read is a doubt even if other crates have some.
pub(crate) fn unseen_service(linked: &[&Source], ways: &[WayIn]) -> Option<Finding> {
    let idle = linked.iter().filter(|it| it.is_local).flat_map(|source| {
        let is_here = |it: &WayIn| source.files.contains(it.location.file());
        let frameworks = source.frameworks.iter();
        frameworks
            .filter(move |(it, _)| ways.is_empty() || !(it.is_read || ways.iter().any(is_here)))
    });
    let (framework, location) = idle.min_by_key(|(it, _)| it.is_read)?;
    let name = &framework.package;
    let message = format!("this crate depends on `{name}`, and the check found no way in");
    let help = "if it serves requests, make sure yourself that each handler is guarded; then acknowledge this";
    let found = Finding::new(Kind::UNSEEN, location, message, help);
    Some(found.about(name).at_level(Strictness::Two))
}
