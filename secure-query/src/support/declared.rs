//! What a program says of its tables, for secure-postgres to gather.

use std::any::TypeId;

use super::slots::{Filled, Slots};
use crate::table::Layout;
use crate::{Condition, Kind};

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "each is a static")]
pub enum Declared {
    Table(DeclaredTable),
    /// A rule asks a table.
    Asked {
        table: fn() -> Option<&'static Layout>,
        /// Those of its rows that the rule itself reads.
        fields: &'static [&'static str],
        walks: bool,
        /// Whether it gives such a row to a query rule.
        hands_on: bool,
    },
    /// A query rule reads these fields of its row.
    Read {
        table: fn() -> Option<&'static Layout>,
        fields: &'static [&'static str],
    },
}

inventory::collect!(Declared);

/// A `#[derive(Table)]`.
#[derive(Clone, Copy, Debug)]
pub struct DeclaredTable {
    /// The struct's path.
    pub name: &'static str,
    pub layout: &'static Layout,
    pub fields: fn() -> Vec<DeclaredField>,
    pub key: Option<&'static str>,
    pub parent: Option<&'static str>,
    /// For reading, inserting, updating and deleting.
    pub rules: [Option<TableRule>; 4],
}

/// One of its fields that has a column.
#[derive(Clone, Copy, Debug)]
pub struct DeclaredField {
    pub name: &'static str,
    pub kind: Option<Kind>,
    pub is_optional: bool,
}

/// A query rule on the rows of a table.
#[derive(Clone, Copy, Debug)]
pub struct TableRule {
    pub id: TypeId,
    pub name: &'static str,
    pub shape: fn(&Slots) -> Condition,
    pub rows: fn(&Slots) -> Condition,
}

impl TableRule {
    /// Its tree, which is the same for every caller.
    pub fn shape(&self) -> Condition {
        (self.shape)(&Slots::of(self.id, self.name))
    }

    /// What the current caller puts in its slots, unless they pass for no row.
    pub fn fill(&self) -> Option<Filled> {
        let slots = Slots::of(self.id, self.name);
        ((self.rows)(&slots) != Condition::None).then(|| slots.take())
    }
}

pub fn declared() -> impl Iterator<Item = &'static Declared> {
    inventory::iter::<Declared>.into_iter()
}
