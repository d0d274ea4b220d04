//! The query rules whose `condition` a function's own body asks for.

use std::collections::BTreeMap;

use secure_core::Location;

use super::Source;
use super::lookup::Lookup;

/// A function's place and its name.
pub(crate) type FunctionKey = (Location, String);

impl Source {
    /// Each function, with the full path of a rule. `others` has every crate that this depends on.
    pub(super) fn queries(
        &self,
        others: &BTreeMap<usize, Source>,
    ) -> Vec<(FunctionKey, Vec<String>)> {
        let mut all = Vec::new();
        for body in &self.bodies {
            let lookup = Lookup {
                source: self,
                others,
                module: &body.path.module,
            };
            let rules = body
                .mentions
                .conditions()
                .filter_map(|path| lookup.named_rule(path));
            all.extend(rules.map(|rule| ((body.location.clone(), body.path.name.clone()), rule)));
        }
        all
    }
}
