//! A framework that may serve requests, though no way in was found.

use secure_core::__private::Strictness;

use crate::finding::{Finding, Kind};
use crate::source::Source;
use crate::way_in::WayIn;

/// The warning, and the framework's name. One that the check does not read is a doubt even if other crates have ways in.
pub(crate) fn unseen_service<'a>(
    sources: impl Iterator<Item = &'a Source>,
    ways: &[WayIn],
) -> Option<(Finding, String)> {
    let idle = sources.flat_map(|source| {
        let has_none = !ways
            .iter()
            .any(|it| source.files.contains(it.location.file()));
        (source.frameworks.iter())
            .filter(move |(it, _)| ways.is_empty() || (has_none && !it.is_read))
    });
    let (framework, location) = idle.min_by_key(|(it, _)| it.is_read)?;
    let name = &framework.package;
    let message = format!("this crate depends on `{name}`, and the check found no way in");
    let help = "if it serves requests, make sure yourself that each handler is guarded; then acknowledge this";
    let found = Finding::new(Kind::UNSEEN, location, message, help);
    Some((found.about(name).at_level(Strictness::Two), name.clone()))
}
