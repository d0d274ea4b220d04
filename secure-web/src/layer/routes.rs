//! What a router tells of itself. axum has only `Debug` for that; if its form changes, nothing is known.

use std::collections::HashSet;
use std::ptr;

use axum::Router;

use crate::verdict::Gate;

/// How many segments a forgotten prefix is looked for in.
const DEEPEST_PREFIX: usize = 3;

pub(super) struct Routes(String);

impl Routes {
    pub fn of(router: &Router) -> Self {
        Self(format!("{router:?}"))
    }

    pub fn have_no_fallback(&self) -> bool {
        self.0.ends_with(" catch_all_fallback: Default(Route) }")
    }

    fn paths(&self) -> impl Iterator<Item = &str> {
        let texts = self.0.split('"').skip(1).step_by(2);
        texts.filter(|text| text.starts_with('/') && !text.contains("//"))
    }

    /// Logs a rule that is for no route, and would be for one if a prefix were taken off.
    pub fn warn_of_prefix(&self, gate: &Gate) {
        let paths = Vec::from_iter(
            self.paths()
                .map(|path| gate.config.base_path.strip(path).unwrap_or(path)),
        );
        let used: HashSet<_> = paths
            .iter()
            .filter_map(|path| gate.urls.first_for(path))
            .map(ptr::from_ref)
            .collect();
        let missed = paths.iter().find_map(|path| {
            let mut cuts = path.match_indices('/').skip(1).take(DEEPEST_PREFIX);
            cuts.find_map(|(cut, _)| {
                let rule = gate.urls.missed(None, &path[cut..], path)?;
                (!used.contains(&ptr::from_ref(rule))).then_some((rule, path, &path[..cut]))
            })
        });
        if let Some((rule, path, prefix)) = missed {
            tracing::warn!(
                target: "secure::verify",
                "{}: the URL rule `{rule}` matches no route, and does not guard {path:?}; if it was \
                 meant to, put `{prefix}` in the pattern or in `base_path`",
                rule.place
            );
        }
    }
}
