//! Finds the rows of a list by their patterns.

use std::collections::HashMap;

use super::patterns::Id;

pub(super) struct Index(HashMap<Id, Vec<usize>>);

impl Index {
    /// Each item is a pattern and the position of a row that has it.
    pub fn new(rows: impl Iterator<Item = (Id, usize)>) -> Self {
        let mut index = HashMap::<_, Vec<_>>::new();
        rows.for_each(|(pattern, row)| index.entry(pattern).or_default().push(row));
        Self(index)
    }

    pub fn of(&self, pattern: Id) -> &[usize] {
        self.0.get(&pattern).map_or(&[], Vec::as_slice)
    }

    /// The rows that have any of `patterns`, in order.
    pub fn rows(&self, patterns: &[Id]) -> Vec<usize> {
        let mut rows = Vec::from_iter(patterns.iter().flat_map(|it| self.of(*it)).copied());
        rows.sort_unstable();
        rows
    }
}
