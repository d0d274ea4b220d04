//! The program's tables, from the structs that describe them.

use std::collections::{BTreeMap, BTreeSet};

use secure_query::__private::{Declared, DeclaredField, DeclaredTable, Layout, TableRule};
use secure_query::{Dialect, Kind};

use crate::error::Cause;

pub const COMMANDS: [&str; 4] = ["read", "insert", "update", "delete"];

/// The name of a table, a view or a function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    pub schema: Option<String>,
    pub own: String,
}

impl Name {
    pub fn of(layout: &Layout) -> Self {
        let (schema, own) = (layout.schema.map(str::to_owned), layout.name.to_owned());
        Self { schema, own }
    }

    /// From `table` or `schema.table`.
    pub fn parse(text: &str) -> Self {
        let (schema, own) = text
            .split_once('.')
            .map_or((None, text), |(schema, own)| (Some(schema), own));
        Self {
            schema: schema.map(str::to_owned),
            own: own.to_owned(),
        }
    }

    pub fn quoted(&self) -> Result<String, Cause> {
        let parts = self
            .schema
            .iter()
            .chain([&self.own])
            .map(|part| quoted(part));
        Ok(Result::<Vec<_>, _>::from_iter(parts)?.join("."))
    }
}

pub fn quoted(name: &str) -> Result<String, Cause> {
    Dialect::Postgres.quoted(name).ok_or_else(|| {
        let message =
            format!("the name {name:?} is empty, or has a backslash or a control character");
        Cause::new(
            message,
            "write the name as the database has it, with no quotes",
        )
    })
}

#[derive(Debug)]
pub struct Table {
    /// As SQL.
    pub name: String,
    pub structs: Vec<DeclaredTable>,
    /// For each of [`COMMANDS`].
    pub rules: [Option<TableRule>; 4],
    pub is_open: bool,
    /// If a rule asks the table, the columns that such rules read.
    pub asked: Option<BTreeSet<&'static str>>,
    /// The columns that some rule reads.
    pub read: BTreeSet<&'static str>,
}

impl Table {
    /// Each field that is stored in `column`, with the path of its struct.
    pub fn fields_in(&self, column: &str) -> Vec<(&'static str, DeclaredField)> {
        let of_struct = |it: &DeclaredTable| {
            let (path, layout) = (it.name, it.layout);
            let own = (it.fields)()
                .into_iter()
                .filter(move |field| layout.column(field.name) == Some(column));
            own.map(move |field| (path, field))
        };
        self.structs.iter().flat_map(of_struct).collect()
    }

    pub fn has_rules(&self) -> bool {
        self.rules.iter().any(Option::is_some)
    }

    /// The check at start-up holds the column to this.
    pub fn may_be_null(&self, column: &str) -> bool {
        self.fields_in(column)
            .iter()
            .all(|(_, field)| field.is_optional)
    }

    /// The column of its key, if that is never null.
    pub fn key(&self) -> Option<(&'static str, Kind)> {
        let column = self
            .structs
            .iter()
            .find_map(|it| it.layout.column(it.key?))?;
        let mut fields = self.fields_in(column).into_iter();
        Some((
            column,
            fields.find_map(|(_, field)| field.kind.filter(|_| !field.is_optional))?,
        ))
    }

    pub fn ask(&mut self, columns: impl IntoIterator<Item = &'static str>) {
        let asked = self.asked.get_or_insert_default();
        asked.extend(columns);
        self.read.extend(&*asked);
    }
}

/// In the order of their names, whatever that of `declared` is.
pub fn gather(
    declared: &[&Declared],
    open: &BTreeSet<Name>,
    elsewhere: &BTreeSet<Name>,
    causes: &mut Vec<Cause>,
) -> BTreeMap<Name, Table> {
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for item in declared {
        if let Declared::Table(it) = item {
            by_name.entry(Name::of(it.layout)).or_default().push(*it);
        }
    }
    let mut tables = BTreeMap::new();
    for (key, mut structs) in by_name {
        structs.sort_by_key(|it| it.name);
        let Ok(name) = key.quoted().map_err(|cause| causes.push(cause)) else {
            continue;
        };
        let (is_open, is_elsewhere) = (open.contains(&key), elsewhere.contains(&key));
        let rules = ruling(&structs)
            .next()
            .map_or([None; 4], |first| first.rules);
        if is_open && rules.iter().any(Option::is_some) {
            causes.push(opened_in_vain(&name));
        }
        if !is_elsewhere {
            tables.insert(
                key,
                Table {
                    name,
                    structs,
                    rules,
                    is_open,
                    asked: None,
                    read: BTreeSet::new(),
                },
            );
        }
    }
    for item in declared {
        if let Declared::Asked {
            table,
            fields,
            walks,
            hands_on,
        } = item
            && let Some(layout) = table()
            && let Some(table) = tables.get_mut(&Name::of(layout))
        {
            let own = table
                .structs
                .iter()
                .filter(|it| *walks && it.layout == layout);
            let links = Vec::from_iter(own.flat_map(|it| [it.key, it.parent]).flatten());
            let by_others = declared.iter().flat_map(|other| match other {
                Declared::Read { table, fields } if *hands_on && table() == Some(layout) => *fields,
                _ => &[],
            });
            table.ask(
                (fields.iter().chain(&links).chain(by_others))
                    .filter_map(|field| layout.column(field)),
            );
        }
    }
    tables
}

pub fn opened_in_vain(table: &str) -> Cause {
    Cause::new(
        format!("the table {table} has rules, and is also given to `open`"),
        "remove that `open`",
    )
}

/// A struct with no rule only reads the table in another shape.
pub fn ruling(structs: &[DeclaredTable]) -> impl Iterator<Item = &DeclaredTable> {
    structs
        .iter()
        .filter(|it| it.rules.iter().any(Option::is_some))
}
