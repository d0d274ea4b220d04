//! The definitions that rules depend on, and that cannot be written into them.

use std::collections::{BTreeMap, HashSet};

use secure_core::__private::{LoweredRule, Operand, Root, Term};

use secure_syntax::Namespace;

use super::Source;
use super::items::ANY_OWNER;
use super::lookup::Lookup;
use super::paths::Segments;

/// The source of each constant and static, the order of each enum, and the name of each table and column, by its path.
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
                        let lookup = source.lookup(lookup.others, &definition.module);
                        open.extend(definition.paths.iter().map(|path| (&path[..], lookup)));
                    }
                }
            }
        }
    }

    /// Notes each table that `rule` asks or may have a row of, each column that it may read, and how an enum is spelled there.
    pub fn note_tables(&mut self, rule: &LoweredRule, lookup: Lookup<'_>) {
        let paths = || {
            rule.terms()
                .flat_map(|term| term.operands())
                .filter_map(|it| it.path())
        };
        let fields =
            HashSet::<_>::from_iter(paths().filter_map(|path| Some(&path.steps.first()?.name)));
        let arguments = paths().filter_map(|path| match &path.root {
            Root::Argument(name) => Some(name),
            _ => None,
        });
        let types = lookup.types_of(arguments.collect());
        let of_arguments = lookup.sources().flat_map(|source| {
            let all = source.items.tables.iter();
            let named = all.filter(|(path, _)| types.iter().any(|it| it.last() == path.last()));
            named.filter_map(|(path, layout)| Some((source.path_of(path), layout.as_ref()?)))
        });
        let asked = rule
            .terms()
            .filter_map(|term| lookup.table(term.quantifier()?.0.elements.table()?));
        for (name, layout) in asked.chain(of_arguments) {
            let read = layout
                .columns
                .iter()
                .filter(|(field, _)| fields.contains(field));
            let types = lookup.types_of(read.clone().map(|(field, _)| field).collect());
            for source in lookup.sources() {
                let enums = (source.items.enums.iter())
                    .filter(|(path, _)| types.iter().any(|it| it.last() == path.last()));
                self.0.extend(enums.filter_map(|(path, found)| {
                    Some((
                        format!("{} as stored", source.path_of(path)),
                        found.as_ref()?.storage.clone()?,
                    ))
                }));
            }
            self.0.extend(
                read.map(|(field, column)| (format!("{name}.{field}"), format!("column {column}"))),
            );
            self.0.insert(name, layout.table.clone());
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
