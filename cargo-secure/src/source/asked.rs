//! The named rules that a function asks in its own body, or takes the proof of.

use std::collections::{BTreeMap, HashMap};

use secure_core::Location;
use secure_syntax::Namespace;
use serde::{Deserialize, Serialize};

use super::Source;
use super::bodies::Body;
use super::lookup::Lookup;
use super::paths::Segments;

/// How a function relies on a named rule. The names are part of the report's JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Way {
    #[default]
    Condition,
    Require,
    Permit,
    /// It takes a `Permitted`.
    Permitted,
}

/// By each function's place and name, the full path of each rule, as often as it is asked.
pub(crate) type AskedRules = HashMap<(Location, String), Vec<(Way, Segments)>>;

impl Source {
    /// `others` has every crate that this depends on.
    pub(super) fn asked_rules(&self, others: &BTreeMap<usize, Source>) -> AskedRules {
        let has_rules = others
            .values()
            .chain([self])
            .any(|it| !it.policy.named.is_empty());
        let each = self.bodies.iter().filter(|_| has_rules).filter_map(|body| {
            let lookup = Lookup {
                source: self,
                others,
                module: &body.path.module,
            };
            let mut all = calls(body, lookup);
            let proofs = body
                .parameter_types
                .iter()
                .flat_map(|path| rules_in(path, lookup, MAX_ALIASES));
            all.extend(proofs.map(|rule| (Way::Permitted, rule)));
            (!all.is_empty()).then(|| ((body.location.clone(), body.path.name.clone()), all))
        });
        each.collect()
    }
}

/// A call whose result is thrown away refuses nobody, so it is left out.
fn calls(body: &Body, lookup: Lookup<'_>) -> Vec<(Way, Segments)> {
    let mut discarded = Vec::from_iter(
        body.discarded
            .iter()
            .filter_map(|(path, _)| path.split_last()),
    );
    let each = body.mentions.members().filter_map(|(name, owner)| {
        let way = match name.as_str() {
            "condition" => Way::Condition,
            "require" | "require_in" => Way::Require,
            "permit" | "permit_in" => Way::Permit,
            _ => return None,
        };
        if let Some(at) = discarded.iter().position(|it| *it == (name, owner)) {
            discarded.swap_remove(at);
            return None;
        }
        Some((way, lookup.named_rule(owner)?))
    });
    each.collect()
}

const MAX_ALIASES: u8 = 4;

/// The rule that the type at `path` is, or those in the alias that it is. As a type, a rule can only be part of a proof.
fn rules_in(path: &[String], lookup: Lookup<'_>, aliases_left: u8) -> Vec<Segments> {
    let mut rules = Vec::from_iter(lookup.named_rule(path));
    for (source, inside) in lookup.definitions(path, Namespace::TypeOrAlias) {
        let alias = [source.origins.root(), &inside].concat();
        let module = &alias[..alias.len() - 1];
        let lookup = Lookup {
            source,
            module,
            ..lookup
        };
        let paths = source
            .origins
            .aliases
            .get(&alias)
            .filter(|_| aliases_left > 0);
        rules.extend(
            paths
                .into_iter()
                .flatten()
                .flat_map(|it| rules_in(it, lookup, aliases_left - 1)),
        );
    }
    rules
}
