//! `ancestors`, as a recursive query. Its `UNION` drops a row that it has seen, so a cycle ends the walk.

use super::subquery::{Select, own_fields, reads_bare_column};
use super::{ALWAYS, Asked, Column, OWN, Scope, Writer};
use crate::condition::{Needs, Walk};
use crate::sql::forms::Form;
use crate::sql::ties::reads_only;
use crate::{Dialect, Error, Field, Kind, Subquery};

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    /// From the start, for one row.
    Up,
    /// From the rows that decide, for many.
    Down,
    /// From every row, each of which carries its key along. MariaDB's walks cannot read an outer row.
    UpFromEach,
}

#[derive(Clone, Copy)]
struct Route<'a> {
    subquery: &'a Subquery,
    walk: &'a Walk,
    direction: Direction,
}

impl<'a> Route<'a> {
    /// The fields that the walk carries. The key is the first.
    fn carried(self) -> Vec<&'a Field> {
        match self.direction {
            Direction::Down => vec![&self.walk.key],
            _ => own_fields(self.subquery, &[&self.walk.key, &self.walk.parent]),
        }
    }
}

impl<'a> Writer<'a> {
    pub(super) fn ancestors(
        &mut self,
        subquery: &'a Subquery,
        walk: &'a Walk,
    ) -> Result<(), Error> {
        let (start, depth) = (&walk.start, subquery.depth);
        let can_go_up = self.dialect != Dialect::MySql || reads_only(start, depth);
        let direction = match (can_go_up, reads_only(&subquery.condition, depth)) {
            (true, true) if self.tie(start, depth).is_some() => Direction::Down,
            (true, _) => Direction::Up,
            (false, true) => Direction::Down,
            (false, false) => Direction::UpFromEach,
        };
        let route = Route {
            subquery,
            walk,
            direction,
        };
        let select: Select<'_, 'a> = &|it, what| {
            let (name, alias) = (it.with_walk(route)?, it.new_name());
            let renamed = route.carried();
            it.open(
                Scope {
                    subquery,
                    alias,
                    renamed,
                },
                &name,
                what,
            )
        };
        let needs_each = subquery.needs == Needs::Each;
        if needs_each && self.dialect == Dialect::MySql {
            self.require_whole(route)?;
        }
        self.text.push_str(if needs_each { "NOT (" } else { "(" });
        match direction {
            // PostgreSQL would search an array again for each row that it leaves out.
            Direction::Down if needs_each && self.asked != Asked::One => {
                self.asking(Asked::Found, |it| it.some(start, depth, select))?;
            }
            // It cannot tell how many rows a walk gives, and may scan them for each row of the statement.
            Direction::Down if self.dialect == Dialect::Postgres && self.asked == Asked::All => {
                self.asking(Asked::Indexed, |it| it.some(start, depth, select))?;
            }
            Direction::Down => self.some(start, depth, select)?,
            Direction::Up => self.exists(select, |it| it.deciding(subquery))?,
            Direction::UpFromEach => self.exists(select, |it| {
                it.deciding(subquery)?;
                // The key of the first row follows the carried fields.
                if let Some(scope) = it.scopes.last_mut() {
                    scope.renamed.fill(&walk.parent);
                    scope.renamed.push(&walk.key);
                }
                it.text.push_str(" AND ");
                it.bracketed(start)
            })?,
        }
        self.text.push_str(")");
        Ok(())
    }

    /// That a row settles the whole: it passes, or it is an exception.
    fn deciding(&mut self, subquery: &'a Subquery) -> Result<(), Error> {
        match subquery.needs {
            Needs::One => self.bracketed(&subquery.condition),
            Needs::Each => self.unless(&subquery.condition),
        }
    }

    /// Writes the `WITH`, and gives the name of its rows.
    fn with_walk(&mut self, route: Route<'a>) -> Result<String, Error> {
        let Route {
            subquery,
            walk,
            direction,
        } = route;
        let (carried, [name, next]) = (route.carried(), [(); 2].map(|()| self.new_name()));
        let reads_row = direction == Direction::Up && reads_bare_column(&walk.start);
        let (scope, from) = self.source(subquery, reads_row.then(|| carried.clone()))?;
        let first = scope.alias.clone();
        self.scopes.push(scope);
        let (mut of_first, mut of_next) = (Vec::new(), Vec::new());
        for field in &carried {
            of_first.push(self.column(field)?.name);
            of_next.push(self.column_in(&next, field)?.name);
        }
        if direction == Direction::UpFromEach {
            of_first.push(self.column(&walk.key)?.name);
            of_next.push(format!("{name}.{OWN}_{}", carried.len()));
        }
        let names = Vec::from_iter((0..of_first.len()).map(|at| format!("{OWN}_{at}")));
        let [names, of_first, of_next] = [names, of_first, of_next].map(|all| all.join(", "));
        self.text.push_str(&format!(
            "WITH RECURSIVE {name} ({names}) AS (SELECT {of_first} FROM {from} AS {first} WHERE "
        ));
        match direction {
            Direction::Up => self.asking(Asked::One, |it| it.bracketed(&walk.start))?,
            Direction::Down => self.asking(Asked::All, |it| it.deciding(subquery))?,
            Direction::UpFromEach => self.text.push_str(ALWAYS),
        }
        self.scopes.pop();
        self.text.push_str(&format!(" UNION SELECT {of_next}"));
        self.step(route, &name, &next)?;
        self.text.push_str(") ");
        Ok(name)
    }

    /// The `FROM` of each row of the walk, and of the `next` row of the table.
    fn step(
        &mut self,
        Route {
            subquery,
            walk,
            direction,
        }: Route<'a>,
        name: &str,
        next: &str,
    ) -> Result<(), Error> {
        let (position, of_next) = match direction {
            Direction::Down => (0, &walk.parent),
            Direction::Up | Direction::UpFromEach => (1, &walk.key),
        };
        let table = self.table(subquery.table)?;
        self.text
            .push_str(&format!(" FROM {name} JOIN {table} AS {next} ON "));
        self.link_to(&self.column_in(next, of_next)?, name, position);
        Ok(())
    }

    /// That `column` has the key which is at this `position` in a row of the walk.
    fn link_to(&mut self, column: &Column<'_>, row: &str, position: usize) {
        let (field, name) = (column.field, format!("{row}.{OWN}_{position}"));
        let form = Form::of(field.kind().unwrap_or(Kind::Text), self.dialect);
        self.link(column, &Column { field, name }, form);
    }

    /// MariaDB ends a walk after `max_recursive_iterations` steps, with no error, and so would miss an exception.
    fn require_whole(&mut self, route: Route<'a>) -> Result<(), Error> {
        self.text.push_str("NOT EXISTS (");
        let (name, [next, seen]) = (self.with_walk(route)?, [(); 2].map(|()| self.new_name()));
        self.text.push_str("SELECT 1");
        self.step(route, &name, &next)?;
        self.text.push_str(&format!(
            " WHERE NOT EXISTS (SELECT 1 FROM {name} AS {seen} WHERE "
        ));
        self.link_to(&self.column_in(&next, &route.walk.key)?, &seen, 0);
        if route.direction == Direction::UpFromEach {
            let first = format!("{OWN}_{}", route.carried().len());
            self.text
                .push_str(&format!(" AND {seen}.{first} = {name}.{first}"));
        }
        self.text.push_str(")) AND ");
        Ok(())
    }
}
