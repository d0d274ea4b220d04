//! Whether a table has a row of some kind. No form joins, so no row of the statement appears twice.

use super::{ALWAYS, Asked, OWN, Scope, Writer};
use crate::condition::Needs;
use crate::sql::forms::{Equality, Form};
use crate::sql::ties::Tie;
use crate::{Condition, Dialect, Error, Field, Kind, Subquery};

/// Writes a `SELECT` up to its `WHERE`, and opens the scope of its rows. It selects 1, or else a field in a form.
pub(super) type Select<'w, 'a> =
    &'w dyn Fn(&mut Writer<'a>, Option<(&'a Field, &str)>) -> Result<(), Error>;

impl<'a> Writer<'a> {
    pub(super) fn subquery(&mut self, subquery: &'a Subquery) -> Result<(), Error> {
        if subquery.needs == Needs::Each {
            self.require_findable(subquery)?;
        }
        let select: Select<'_, 'a> = &|it, what| it.select(subquery, what);
        match (&subquery.walk, subquery.needs) {
            (Some(walk), _) => self.ancestors(subquery, walk),
            (None, Needs::One) => self.some(&subquery.condition, subquery.depth, select),
            (None, Needs::Each) => self.each(subquery, select),
        }
    }

    /// That a row of `select`, whose fields have this `depth`, passes `condition`.
    pub(super) fn some(
        &mut self,
        condition: &'a Condition,
        depth: usize,
        select: Select<'_, 'a>,
    ) -> Result<(), Error> {
        let Some((tie, form, indexed)) = self.tie(condition, depth) else {
            return self.exists(select, |it| it.bracketed(condition));
        };
        let outer = self.column(tie.outer)?;
        // What plainly equals a sound key is sound, if SQLite has no affinity to convert it by.
        let key = match (form.equality, self.dialect) {
            (Equality::Plain, Dialect::Sqlite) => "+@",
            (Equality::Plain, _) => "@",
            _ => {
                self.sound(&outer, form);
                indexed
            }
        };
        self.about(&outer, indexed);
        let is_array = self.asked == Asked::Indexed;
        self.text
            .push_str(if is_array { " = ANY (ARRAY(" } else { " IN (" });
        select(self, Some((tie.inner, key)))?;
        self.sound(&self.column(tie.inner)?, form);
        self.text.push_str(ALWAYS);
        tie.rest.iter().try_for_each(|part| {
            self.text.push_str(" AND ");
            self.asking(Asked::All, |it| it.bracketed(part))
        })?;
        self.scopes.pop();
        self.text.push_str(if is_array { "))" } else { ")" });
        if let Equality::Loose(_) = form.equality {
            self.text.push_str(" AND ");
            self.exists(select, |it| it.bracketed(condition))?;
        }
        Ok(())
    }

    /// That of `condition`, if it has one and the keys that pass are worth finding first. With it come
    /// the form of its two columns, and what an index has of them.
    pub(super) fn tie(
        &self,
        condition: &'a Condition,
        depth: usize,
    ) -> Option<(Tie<'a>, Form, &'static str)> {
        let tie = Tie::of(condition, depth).filter(|_| self.asked != Asked::One)?;
        let kind = tie
            .inner
            .kind()
            .filter(|kind| tie.outer.kind() == Some(*kind))?;
        let form = Form::of(kind, self.dialect);
        Some((tie, form, form.indexed()?))
    }

    pub(super) fn exists(
        &mut self,
        select: Select<'_, 'a>,
        condition: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.text.push_str("EXISTS (");
        select(self, None)?;
        self.asking(Asked::One, condition)?;
        // MariaDB keeps an answer for the next row whose text its collation takes for equal, but not a random one.
        // Without the `HAVING`, it would turn this into an `IN`, and forget that it is random.
        let scope = self.scopes.pop().filter(|_| self.dialect == Dialect::MySql);
        if scope.is_some_and(|it| reads_outer_text(it.subquery)) {
            self.text.push_str(" /*M! HAVING RAND() >= 0 */");
        }
        self.text.push_str(")");
        Ok(())
    }

    /// The [`Select`] of a table.
    fn select(
        &mut self,
        subquery: &'a Subquery,
        what: Option<(&'a Field, &str)>,
    ) -> Result<(), Error> {
        let reads_row = what.is_none() && reads_bare_column(&subquery.condition);
        let (scope, from) = self.source(subquery, reads_row.then(|| own_fields(subquery, &[])))?;
        self.open(scope, &from, what)
    }

    /// What follows `FROM`, and its scope. With `renamed` it shows only the columns of those fields, under names of its own.
    pub(super) fn source(
        &mut self,
        subquery: &'a Subquery,
        renamed: Option<Vec<&'a Field>>,
    ) -> Result<(Scope<'a>, String), Error> {
        let (mut from, alias) = (self.table(subquery.table)?, self.new_name());
        if let Some(fields) = &renamed {
            let (inner, columns) = (self.new_name(), fields.iter().enumerate());
            let columns = columns.map(|(at, field)| {
                Ok(format!(
                    "{} AS {OWN}_{at}, ",
                    self.column_in(&inner, field)?.name
                ))
            });
            let columns = Result::<String, Error>::from_iter(columns)?;
            from = format!("(SELECT {columns}1 AS {OWN} FROM {from} AS {inner})");
        }
        let renamed = renamed.unwrap_or_default();
        Ok((
            Scope {
                subquery,
                alias,
                renamed,
            },
            from,
        ))
    }

    /// The end of any [`Select`].
    pub(super) fn open(
        &mut self,
        scope: Scope<'a>,
        from: &str,
        what: Option<(&Field, &str)>,
    ) -> Result<(), Error> {
        let rest = format!(" FROM {from} AS {} WHERE ", scope.alias);
        self.scopes.push(scope);
        self.text.push_str("SELECT ");
        match what {
            Some((field, form)) => self.about(&self.column(field)?, form),
            None => self.text.push_str("1"),
        }
        self.text.push_str(&rest);
        Ok(())
    }
}

fn reads_outer_text(subquery: &Subquery) -> bool {
    let is_text = |field: &&Field| matches!(field.kind(), Some(Kind::Text | Kind::UuidText));
    subquery.outer_fields().iter().any(is_text)
}

/// Whether it reads a column of the statement's own row that has no table's name before it. A subquery's
/// table would capture that, if it showed a namesake.
pub(super) fn reads_bare_column(condition: &Condition) -> bool {
    (condition.fields().iter()).any(|field| field.origin.depth == 0 && field.table().is_none())
}

/// `first`, and then the other fields of its own row that its condition reads.
pub(super) fn own_fields<'a>(subquery: &'a Subquery, first: &[&'a Field]) -> Vec<&'a Field> {
    let mut all = first.to_vec();
    for field in subquery.condition.fields() {
        if field.origin.depth == subquery.depth && !all.iter().any(|it| it.path() == field.path()) {
            all.push(field);
        }
    }
    all
}
