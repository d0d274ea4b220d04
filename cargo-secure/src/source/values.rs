//! The definitions that rules depend on, and that cannot be written into them.

use std::collections::BTreeMap;

use secure_core::__private::{Operand, Term};

use secure_syntax::Namespace;

use super::Source;
use super::items::ANY_OWNER;
use super::lookup::Lookup;
use super::paths::Segments;

/// The source of each constant and static, and the order of each enum, by its path.
#[derive(Default)]
pub(super) struct Values(BTreeMap<String, String>);

impl Values {
    /// Notes the constants and statics that `term` names, and those that they are made of.
    pub fn note(&mut self, term: &Term, lookup: Lookup<'_>) {
        let named = term
            .operands()
            .filter_map(Operand::item)
            .map(|path| (path, lookup));
        let mut open = Vec::from_iter(named);
        while let Some((written, lookup)) = open.pop() {
            for (source, path) in definitions(written, lookup) {
                for (path, definitions) in source.items.definitions_at(&path) {
                    let texts = Vec::from_iter(definitions.iter().map(|one| one.text.as_str()));
                    if self
                        .0
                        .insert(source.path_of(path), texts.join(" | "))
                        .is_some()
                    {
                        continue;
                    }
                    for definition in definitions {
                        let lookup = Lookup {
                            source,
                            module: &definition.module,
                            ..lookup
                        };
                        open.extend(definition.paths.iter().map(|path| (&path[..], lookup)));
                    }
                }
            }
        }
    }

    pub fn note_order(&mut self, name: String, order: &[String]) {
        self.0.insert(name, order.join(" < "));
    }

    pub fn into_map(self) -> BTreeMap<String, String> {
        self.0
    }
}

/// As [`Lookup::definitions`], also for a constant of a type.
fn definitions<'a>(written: &[String], lookup: Lookup<'a>) -> Vec<(&'a Source, Segments)> {
    let found = lookup.definitions(written, Namespace::Value);
    match written {
        [first, _] if first == ANY_OWNER => vec![(lookup.source, written.to_vec())],
        [owner @ .., name] if found.is_empty() => {
            let mut owners = lookup.definitions(owner, Namespace::Type);
            owners
                .iter_mut()
                .for_each(|(_, path)| path.push(name.clone()));
            owners
        }
        _ => found,
    }
}
