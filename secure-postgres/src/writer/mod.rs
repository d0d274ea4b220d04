//! Writes a rule's tree as the expression of a policy.
//!
//! One expression serves every caller and every statement. It can count on what the check at start-up holds the
//! columns to: their types, and that only an `Option` is null.

mod elements;
mod exceptions;
mod indexes;
mod subquery;
mod terms;
mod walk;

use std::collections::BTreeMap;

use secure_query::__private::{Key, Layout, Needs, Slot, Test};
use secure_query::{Condition, Field, Operator};

pub use subquery::own_columns;

use crate::error::Cause;
use crate::quote::literal;
use crate::slots::SlotNames;
use crate::tables::{Name, Table, quoted};

type Sql = Result<String, Cause>;

/// How many rows a part may be asked of.
#[derive(Clone, Copy, PartialEq)]
pub enum Rows {
    /// One that is known.
    One,
    /// All of a table, so an index must be able to find those that pass.
    Many,
}

pub struct Writer<'a> {
    table: &'a Name,
    tables: &'a BTreeMap<Name, Table>,
    views: &'a BTreeMap<Name, String>,
    slots: &'a mut SlotNames,
    /// The depth and the alias of each subquery that is open, from the outermost in.
    scopes: Vec<(usize, String)>,
    /// The alias of the element whose slots are in reach.
    element: Option<String>,
    /// Whether the innermost subquery looks up the rows of one outer row.
    is_probe: bool,
    aliases: usize,
}

impl<'a> Writer<'a> {
    pub fn new(
        table: &'a Name,
        tables: &'a BTreeMap<Name, Table>,
        views: &'a BTreeMap<Name, String>,
        slots: &'a mut SlotNames,
    ) -> Self {
        Self {
            table,
            tables,
            views,
            slots,
            scopes: Vec::new(),
            element: None,
            is_probe: false,
            aliases: 0,
        }
    }

    /// It is true where `condition` holds, and else false or null.
    pub fn holds(&mut self, condition: &Condition, rows: Rows) -> Sql {
        match condition {
            Condition::All => Ok("true".to_owned()),
            Condition::And(parts) => Ok(all(self.each(parts, rows)?)),
            Condition::Or(parts) if rows == Rows::Many => self.alternatives(parts),
            Condition::Or(parts) => Ok(any(self.each(parts, rows)?)),
            Condition::Null(field) => Ok(format!("{} IS NULL", self.column(field)?)),
            Condition::NotNull(field) => Ok(format!("{} IS NOT NULL", self.column(field)?)),
            Condition::In(field, values) => self.among_constants(field, values),
            Condition::NotIn(field, values) => self.outside_constants(field, values),
            Condition::Compare(field, order, value) => {
                self.in_order_to_constant(field, *order, value)
            }
            Condition::CompareFields(left, operator, right) => {
                self.compare_fields(left, *operator, right)
            }
            Condition::Subquery(subquery) => self.subquery(subquery, rows),
            Condition::Slot(slot) => self.slot(slot, rows),
            _ => Ok("false".to_owned()),
        }
    }

    fn each<'c>(
        &mut self,
        parts: impl IntoIterator<Item = &'c Condition>,
        rows: Rows,
    ) -> Result<Vec<String>, Cause> {
        parts
            .into_iter()
            .map(|part| self.holds(part, rows))
            .collect()
    }

    fn slot(&mut self, Slot { key, test }: &Slot, rows: Rows) -> Sql {
        match test {
            Test::Flag => Ok(self.is_filled(key)),
            Test::Compare(field, Operator::Eq) if !self.is_probe => self.equal_to_slot(field, key),
            // With no idea how long a list is, the planner does not hash all of a caller's rows to look up one.
            Test::Compare(field, Operator::Eq) | Test::In(field) => self.among_slot(field, key),
            Test::Compare(field, Operator::Ne) | Test::NotIn(field) => {
                self.outside_slot(field, key)
            }
            Test::Compare(field, order) => self.in_order_to_slot(field, *order, key),
            Test::Elements(Needs::One, body) => self.some_element(key, body, rows),
            Test::Elements(Needs::Each, body) => self.each_element(key, body),
            Test::Unwritable => Err(Cause::new(
                format!(
                    "`{}` in the rule `{}` asks a table, and cannot be part of a policy",
                    key.text,
                    key.within.as_deref().unwrap_or_default()
                ),
                "add secure-query to the dependencies of the package that has that rule",
            )),
        }
    }

    /// What `read` makes of the text in a slot, which is null if that is empty. A setting is read once for a statement.
    fn read_slot(&mut self, key: &Key, read: impl FnOnce(&str) -> String) -> String {
        match &self.element {
            Some(element) => format!(
                "({})",
                read(&format!(
                    "({element}.value ->> {})",
                    literal(self.slots.member(key))
                ))
            ),
            None => {
                let setting = literal(&self.slots.setting(key));
                format!(
                    "(SELECT {})",
                    read(&format!("NULLIF(current_setting({setting}, true), '')"))
                )
            }
        }
    }

    fn is_filled(&mut self, key: &Key) -> String {
        self.read_slot(key, |text| format!("{text} IS NOT NULL"))
    }

    fn new_alias(&mut self) -> String {
        self.aliases += 1;
        let start = if self.table.own.starts_with('_') {
            "t"
        } else {
            "_"
        };
        format!("{start}{}", self.aliases)
    }

    fn column(&self, field: &Field) -> Sql {
        self.column_at(field.origin.depth, column_of(field)?)
    }

    fn column_at(&self, depth: usize, column: &str) -> Sql {
        let row = match self.scopes.iter().rfind(|scope| scope.0 == depth) {
            Some((_, alias)) => alias.clone(),
            None => quoted(&self.table.own)?,
        };
        Ok(format!("{row}.{}", quoted(column)?))
    }

    fn table_of(&self, layout: Option<&Layout>) -> Option<&'a Table> {
        self.tables.get(&Name::of(layout?))
    }

    fn may_be_null(&self, field: &Field) -> bool {
        let table = self.table_of(field.origin.layout).zip(field.column());
        table.is_none_or(|(table, column)| table.may_be_null(column))
    }
}

fn column_of(field: &Field) -> Result<&str, Cause> {
    field.column().ok_or_else(|| {
        Cause::new(
            format!("a policy reads the field `{}` of `{}`, which has no column", field.path(), field.origin.type_name),
            "compare a field that is a column of the table, or ask the other table, as in `Project::any(|p| ..)`",
        )
    })
}

pub fn all(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, "AND", "true")
}

fn any(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, "OR", "false")
}

fn joined(parts: impl IntoIterator<Item = String>, word: &str, if_none: &str) -> String {
    match &Vec::from_iter(parts)[..] {
        [] => if_none.to_owned(),
        [only] => only.clone(),
        parts => bracketed(&parts.join(&format!("\n{word} "))),
    }
}

fn is_not_true(sql: &str) -> String {
    format!("({sql}) IS NOT TRUE")
}

fn select(what: &str, from: &str, condition: &str) -> String {
    format!(
        "SELECT {what}{}FROM {from} WHERE {condition}",
        if what.is_empty() { "" } else { " " }
    )
}

/// No name or value has a line break in it.
fn bracketed(sql: &str) -> String {
    match sql.contains('\n') {
        true => format!("(\n  {}\n)", sql.replace('\n', "\n  ")),
        false => format!("({sql})"),
    }
}
