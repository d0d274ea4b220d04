//! Finds the item that a path in a rule names, through imports and other crates.

use std::collections::BTreeMap;

use secure_core::__private::Operand;

use super::Source;
use super::items::Enum;
use super::paths::Segments;

/// Re-exports are followed through this many crates.
const MAX_CRATES: usize = 8;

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
        self.find(path, |source, path| {
            source.items.constants.get(path)?.clone()
        })
    }

    pub fn enumeration(&self, path: &[String]) -> Option<&'a Enum> {
        self.find(path, |source, path| source.items.enums.get(path)?.as_ref())
    }

    /// The full path of the `#[rule]` at `path`.
    pub fn named_rule(&self, path: &[String]) -> Option<Segments> {
        self.find(path, |source, path| {
            let mut named = source.policy.named.iter().map(|named| named.segments());
            named.find(|full| full.get(1..) == Some(path))
        })
    }

    /// What `read` makes of the item at `path`, if there is exactly one that it knows.
    pub fn find<T>(
        &self,
        path: &[String],
        read: impl Fn(&'a Source, &[String]) -> Option<T>,
    ) -> Option<T> {
        let places = self.places(path).into_iter();
        let mut found = places.filter_map(|(source, path)| read(source, &path));
        found.next().filter(|_| found.next().is_none())
    }

    /// Each crate that may have the item, and the path from after that crate's name on.
    pub fn places(&self, path: &[String]) -> Vec<(&'a Source, Segments)> {
        let mut open: Vec<(&Source, Segments, &[String], usize)> =
            vec![(self.source, path.to_vec(), self.module, 0)];
        let mut places: Vec<(&Source, Segments)> = Vec::new();
        while let Some((source, path, module, crossed)) = open.pop() {
            for (index, inside) in source.origins.across(&path, module) {
                if let Some(other) = index.and_then(|index| self.others.get(&index)) {
                    let from_root = ["crate".to_owned()].into_iter().chain(inside).collect();
                    open.extend(
                        (crossed < MAX_CRATES)
                            .then(|| (other, from_root, other.origins.root(), crossed + 1)),
                    );
                } else if index.is_none()
                    && !places
                        .iter()
                        .any(|(known, path)| std::ptr::eq(*known, source) && *path == inside)
                {
                    places.push((source, inside));
                }
            }
        }
        places
    }
}
