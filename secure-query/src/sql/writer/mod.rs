//! Writes the tree out.

mod alternatives;
mod exceptions;
mod subquery;
mod terms;
mod walk;

use super::forms::Bound;
use super::fragment::Fragment;
use super::whole;
use crate::table::Layout;
use crate::{Condition, Dialect, Error, Field, Subquery};

const ALWAYS: &str = "1 = 1";
const NEVER: &str = "1 = 0";

/// Every name that the writer makes up starts with this.
const OWN: &str = "_secure";

/// SQLite refuses a chain of a thousand `OR`s, so one of more parts than this is put in brackets.
const LONGEST_CHAIN: usize = 64;

/// `condition` in brackets, for the `WHERE` of a statement on many rows.
pub fn condition_in(condition: &Condition, dialect: Dialect) -> Result<Fragment, Error> {
    Writer::write(condition, dialect, Asked::All)
}

/// The same for one that reads no row but those of its subqueries.
pub fn question_in(condition: &Condition, dialect: Dialect) -> Result<Fragment, Error> {
    Writer::write(condition, dialect, Asked::One)
}

/// How many rows a part is asked of, which decides the form of a subquery.
#[derive(Clone, Copy, PartialEq)]
enum Asked {
    /// One, or a few. Each looks its own rows up.
    One,
    /// All of a table. It is best to find the keys that pass first.
    All,
    /// Those that another part finds, each of which is tested against the keys.
    Found,
    /// All, through one of PostgreSQL's indexes, which takes the keys as an array.
    Indexed,
}

struct Writer<'a> {
    dialect: Dialect,
    text: Fragment,
    asked: Asked,
    /// The rows of the subqueries that are open, from the outermost in.
    scopes: Vec<Scope<'a>>,
    /// How many names it has made up.
    names: usize,
    /// The tables of PostgreSQL that it reads as they are.
    unprotected: Vec<String>,
}

/// How the fields of a subquery's row are named.
struct Scope<'a> {
    subquery: &'a Subquery,
    alias: String,
    /// If there are any, their columns have been given the names of their positions in here.
    renamed: Vec<&'a Field>,
}

/// A field, and its column as SQL.
struct Column<'a> {
    field: &'a Field,
    name: String,
}

impl<'a> Writer<'a> {
    fn write(condition: &'a Condition, dialect: Dialect, asked: Asked) -> Result<Fragment, Error> {
        let mut writer = Self {
            dialect,
            text: Fragment::default(),
            asked,
            scopes: Vec::new(),
            names: 0,
            unprotected: Vec::new(),
        };
        writer.bracketed(condition)?;
        // The others take a name in double quotes for a text. This makes them refuse the statement.
        if dialect == Dialect::Postgres {
            writer.text.push_str("::boolean");
        }
        if writer.unprotected.is_empty() {
            return Ok(writer.text);
        }
        let mut guarded = Fragment::default();
        guarded.push_str("(");
        for table in &writer.unprotected {
            guarded.push_str(&(whole::guard(table) + " AND "));
        }
        guarded.append(writer.text);
        guarded.push_str(")");
        Ok(guarded)
    }

    fn bracketed(&mut self, condition: &'a Condition) -> Result<(), Error> {
        self.text.push_str("(");
        match condition {
            Condition::All => self.text.push_str(ALWAYS),
            Condition::None | Condition::Slot(_) => self.text.push_str(NEVER),
            Condition::And(parts) => self.joined(parts, " AND ", ALWAYS, Self::bracketed)?,
            Condition::Or(parts) => self.alternatives(parts)?,
            Condition::Null(field) => self.about(&self.column(field)?, "@ IS NULL"),
            Condition::NotNull(field) => self.not_null(&self.column(field)?),
            Condition::In(field, values) => self.among(&self.column(field)?, values)?,
            Condition::NotIn(field, values) => self.outside(&self.column(field)?, values)?,
            Condition::Compare(field, operator, value) => {
                self.compare(&self.column(field)?, *operator, value)?;
            }
            Condition::CompareFields(left, operator, right) => {
                self.compare_fields(&self.column(left)?, *operator, &self.column(right)?);
            }
            Condition::Subquery(subquery) => self.subquery(subquery)?,
        }
        self.text.push_str(")");
        Ok(())
    }

    fn joined(
        &mut self,
        parts: &'a [Condition],
        join: &str,
        empty: &str,
        write: fn(&mut Self, &'a Condition) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if parts.is_empty() {
            self.text.push_str(empty);
        }
        for (at, group) in parts
            .chunks(parts.len().div_ceil(LONGEST_CHAIN).max(1))
            .enumerate()
        {
            self.text.push_str(if at == 0 { "" } else { join });
            if let [only] = group {
                write(self, only)?;
            } else {
                self.text.push_str("(");
                self.joined(group, join, empty, write)?;
                self.text.push_str(")");
            }
        }
        Ok(())
    }

    fn asking(
        &mut self,
        asked: Asked,
        write: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let outer = std::mem::replace(&mut self.asked, asked);
        write(self)?;
        self.asked = outer;
        Ok(())
    }

    fn about(&mut self, column: &Column<'_>, sql: &str) {
        self.text.push_str(&sql.replace('@', &column.name));
    }

    fn bind(&mut self, column: &Column<'_>, (around, param): Bound) -> Result<(), Error> {
        if self.text.params.len() == self.dialect.most_params() {
            return Err(Error::TooManyValues {
                field: column.field.path().to_owned(),
                dialect: self.dialect,
            });
        }
        let (before, after) = around.split_once('?').unwrap_or_default();
        self.text.push_str(before);
        self.text.push_param(param);
        self.text.push_str(after);
        Ok(())
    }

    /// A name that nothing else in the statement has.
    fn new_name(&mut self) -> String {
        self.names += 1;
        format!("{OWN}{}", self.names)
    }

    fn column<'f>(&self, field: &'f Field) -> Result<Column<'f>, Error> {
        let is_its = |scope: &&Scope<'_>| scope.subquery.depth == field.origin.depth;
        let Some(scope) = self.scopes.iter().rfind(is_its) else {
            return self.outer_column(field);
        };
        match (scope.renamed.iter()).position(|it| it.path() == field.path()) {
            Some(at) => Ok(Column {
                field,
                name: format!("{}.{OWN}_{at}", scope.alias),
            }),
            None => self.column_in(&scope.alias, field),
        }
    }

    /// The column of a field of the statement's own row.
    fn outer_column<'f>(&self, field: &'f Field) -> Result<Column<'f>, Error> {
        let names = Vec::from_iter(field.table().into_iter().chain([column_of(field)?]));
        let is_own = |name: &&str| {
            name.get(..OWN.len())
                .is_some_and(|it| it.eq_ignore_ascii_case(OWN))
        };
        // A subquery would take that for one of its own.
        let is_captured = !self.scopes.is_empty() && names.iter().any(is_own);
        let name = self.quoted(names).filter(|_| !is_captured);
        Ok(Column {
            field,
            name: name.ok_or_else(|| bad_name(field.path()))?,
        })
    }

    /// The column of `field` in the table that has this `alias`.
    fn column_in<'f>(&self, alias: &str, field: &'f Field) -> Result<Column<'f>, Error> {
        let own = self
            .quoted([column_of(field)?])
            .ok_or_else(|| bad_name(field.path()))?;
        Ok(Column {
            field,
            name: format!("{alias}.{own}"),
        })
    }

    fn table(&mut self, table: &Layout) -> Result<String, Error> {
        let name = (self.quoted(table.schema.into_iter().chain([table.name])))
            .ok_or_else(|| bad_name(table.first_field()))?;
        if self.dialect == Dialect::Postgres {
            if let Some(call) = whole::call_for(table) {
                return Ok(call);
            } else if !self.unprotected.contains(&name) {
                self.unprotected.push(name.clone());
            }
        }
        Ok(name)
    }

    fn quoted<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Option<String> {
        let names = names.into_iter().map(|name| self.dialect.quoted(name));
        Some(Option::<Vec<_>>::from_iter(names)?.join("."))
    }
}

fn column_of(field: &Field) -> Result<&str, Error> {
    let path = || field.path().to_owned();
    if field.is_mistaken {
        return Err(Error::OtherRow { field: path() });
    }
    field
        .column()
        .ok_or_else(|| Error::NoColumn { field: path() })
}

fn bad_name(field: &str) -> Error {
    let field = field.to_owned();
    Error::BadName { field }
}
