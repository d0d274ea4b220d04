//! The named rules that a function asks in its own body, or takes the proof of.

use std::collections::{BTreeMap, HashMap};

use secure_core::Location;
use secure_syntax::Namespace;

use super::Source;
use super::asks::{Ask, Stops, Way};
use super::lookup::Lookup;
use super::paths::Segments;

/// By each function's place and name, what it asks, with the full path of each rule.
pub(crate) type AskedRules = HashMap<(Location, String), Vec<Ask>>;

impl Source {
    /// `others` has every crate that this depends on.
    pub(super) fn asked_rules(&self, others: &BTreeMap<usize, Source>) -> AskedRules {
        let has_rules = others
            .values()
            .chain([self])
            .any(|it| !it.policy.named.is_empty());
        let each = self.bodies.iter().filter(|_| has_rules).filter_map(|body| {
            let lookup = self.lookup(others, &body.path.module);
            let calls = body.asks.iter().filter_map(|ask| {
                Some(Ask {
                    rule: lookup.named_rule(&ask.rule)?,
                    ..ask.clone()
                })
            });
            let mut all = Vec::from_iter(calls);
            let proofs = body
                .parameter_types
                .iter()
                .flat_map(|path| rules_in(path, lookup, MAX_ALIASES));
            all.extend(proofs.map(|rule| Ask {
                rule,
                way: Way::Permitted,
                stops: Stops::Always,
            }));
            (!all.is_empty()).then(|| ((body.location.clone(), body.path.name.clone()), all))
        });
        each.collect()
    }
}

const MAX_ALIASES: u8 = 4;

/// The rule that the type at `path` is, or those in the alias that it is. As a type, a rule can only be part of a proof.
fn rules_in(path: &[String], lookup: Lookup<'_>, aliases_left: u8) -> Vec<Segments> {
    let mut rules = Vec::from_iter(lookup.named_rule(path));
    for (source, inside) in lookup.definitions(path, Namespace::TypeOrAlias) {
        let alias = [source.origins.root(), &inside].concat();
        let module = &alias[..alias.len() - 1];
        let lookup = source.lookup(lookup.others, module);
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
