//! Finds the item that a path in a rule names, through imports and other crates.

use std::collections::{BTreeMap, HashSet};

use secure_core::__private::Operand;

use secure_syntax::{Namespace, Resolution};

use super::Source;
use super::items::Enum;
use super::paths::Segments;
use super::tables::Layout;

/// The place where a path is written.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    pub source: &'a Source,
    /// It has every crate that `source` depends on.
    pub others: &'a BTreeMap<usize, Source>,
    pub module: &'a [String],
}

impl<'a> Lookup<'a> {
    pub fn constant(&self, path: &[String]) -> Option<Operand> {
        self.find(path, Namespace::Value, |source, path| {
            source.items.constants.get(path)?.clone()
        })
    }

    pub fn enumeration(&self, path: &[String]) -> Option<&'a Enum> {
        self.find(path, Namespace::Type, |source, path| {
            source.items.enums.get(path)?.as_ref()
        })
    }

    /// The full path of the `#[derive(Table)]` at `path`, and what that says.
    pub fn table(&self, path: &[String]) -> Option<(String, &'a Layout)> {
        self.find(path, Namespace::Type, |source, path| {
            Some((
                source.path_of(path),
                source.items.tables.get(path)?.as_ref()?,
            ))
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = &'a Source> + use<'a> {
        self.others.values().chain([self.source])
    }

    /// The types that anything of these `names` is declared with, and those in their aliases.
    pub fn types_of(&self, mut names: Vec<&'a String>) -> HashSet<&'a Segments> {
        let mut types = HashSet::new();
        while let Some(name) = names.pop() {
            let declared = self.sources().filter_map(|it| it.items.types.get(name));
            let new = declared.flatten().filter(|found| types.insert(*found));
            names.extend(new.filter_map(|path| path.last()));
        }
        types
    }

    /// The full path of the `#[rule]` at `path`.
    pub fn named_rule(&self, path: &[String]) -> Option<Segments> {
        self.find(path, Namespace::Value, |source, path| {
            let mut named = source.policy.named.iter().map(|named| named.segments());
            named.find(|full| full.get(1..) == Some(path))
        })
    }

    /// What `read` makes of the item at `path`, if there is exactly one that it knows.
    fn find<T>(
        &self,
        path: &[String],
        namespace: Namespace,
        read: impl Fn(&'a Source, &[String]) -> Option<T>,
    ) -> Option<T> {
        let definitions = self.definitions(path, namespace).into_iter();
        let mut found = definitions.filter_map(|(source, path)| read(source, &path));
        found.next().filter(|_| found.next().is_none())
    }

    /// Each crate that may have the item, and the path from after that crate's name on.
    pub fn definitions(
        &self,
        path: &[String],
        namespace: Namespace,
    ) -> Vec<(&'a Source, Segments)> {
        let found = self
            .source
            .origins
            .resolver
            .resolve(path, self.module, namespace);
        found.iter().filter_map(|it| self.definition(it)).collect()
    }

    pub fn definition(&self, resolution: &Resolution) -> Option<(&'a Source, Segments)> {
        let Resolution::Found(number, path) = resolution else {
            return None;
        };
        Some((
            self.others.get(number).unwrap_or(self.source),
            path[1..].to_vec(),
        ))
    }
}

impl Source {
    pub(super) fn lookup<'a>(
        &'a self,
        others: &'a BTreeMap<usize, Source>,
        module: &'a [String],
    ) -> Lookup<'a> {
        Lookup {
            source: self,
            others,
            module,
        }
    }
}
