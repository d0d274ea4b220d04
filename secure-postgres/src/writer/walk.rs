//! `ancestors`, as a recursive query. Its `UNION` drops a row that it has seen, so a cycle ends the walk.

use secure_query::__private::{Needs, Tie, Walk, reads_only};
use secure_query::{Condition, Field, Kind, Subquery};

use super::subquery::own_columns;
use super::terms::{exact, indexed, kind_of, link, sound};
use super::{Rows, Sql, Writer, all, bracketed, column_of, is_not_true, select};
use crate::tables::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    /// From the start, for one row.
    Up,
    /// From the rows that pass, for many.
    Down,
}

/// The field that the walk starts at, if it can instead go down from the rows that pass.
pub(super) fn start_of_descent(subquery: &Subquery) -> Option<&Field> {
    let tie = Tie::of(&subquery.walk.as_ref()?.start, subquery.depth)?;
    (subquery.needs == Needs::One && reads_only(&subquery.condition, subquery.depth))
        .then_some(tie.outer)
}

impl Writer<'_> {
    pub(super) fn ancestors(&mut self, subquery: &Subquery, walk: &Walk, rows: Rows) -> Sql {
        if let Some(start) = start_of_descent(subquery).filter(|_| rows == Rows::Many) {
            return self.descend(subquery, walk, start);
        }
        let above = self.walk(subquery, walk, Direction::Up, |it, from| {
            let holds = it.holds(&subquery.condition, Rows::One)?;
            Ok(select(
                "",
                from,
                &if subquery.needs == Needs::One {
                    holds
                } else {
                    is_not_true(&holds)
                },
            ))
        })?;
        let exists = format!("EXISTS {}", bracketed(&above));
        Ok(match (subquery.needs, &walk.start) {
            (Needs::One, _) => exists,
            // An absent start is unknown.
            (Needs::Each, Condition::Slot(start)) => {
                all([self.is_filled(&start.key), format!("NOT {exists}")])
            }
            (Needs::Each, _) => format!("NOT {exists}"),
        })
    }

    fn descend(&mut self, subquery: &Subquery, walk: &Walk, start: &Field) -> Sql {
        let (kind, column) = (kind_of(start), self.column(start)?);
        let mut keys_as = |form: fn(Kind, &str) -> String| {
            self.walk(subquery, walk, Direction::Down, |it, from| {
                Ok(format!(
                    "SELECT {} FROM {from}",
                    form(kind, &it.column(&walk.key)?)
                ))
            })
        };
        let (keys, exact_keys) = (keys_as(indexed)?, keys_as(exact)?);
        let is_below = format!("{} IN {}", exact(kind, &column), bracketed(&exact_keys));
        match sound(kind, &column) {
            Some(sound) => Ok(all([
                sound,
                is_below,
                self.may_be_among(start, &keys, None)?,
            ])),
            None => self.may_be_among(start, &keys, Some(is_below)),
        }
    }

    /// The `WITH` of the walk, and then what `last` writes about its rows.
    fn walk(
        &mut self,
        subquery: &Subquery,
        walk: &Walk,
        direction: Direction,
        last: impl FnOnce(&mut Self, &str) -> Sql,
    ) -> Sql {
        let [key, parent] =
            [&walk.key, &walk.parent].map(|field| column_of(field).and_then(quoted));
        let (key, parent) = (key?, parent?);
        let (carried, of_walk, of_next) = match direction {
            Direction::Up => (
                Result::from_iter(own_columns(subquery).into_iter().map(quoted))?,
                parent,
                key,
            ),
            Direction::Down => (vec![key.clone()], key, parent),
        };
        let carried = carried.join(", ");
        let first = self.within(subquery, |it, from| {
            let condition = match direction {
                Direction::Up => it.holds(&walk.start, Rows::One)?,
                Direction::Down => it.holds(&subquery.condition, Rows::Many)?,
            };
            Ok(select(&carried, from, &condition))
        })?;
        let (view, [name, next]) = (self.view(subquery)?, [(); 2].map(|()| self.new_alias()));
        let is_next = link(
            kind_of(&walk.key),
            &format!("{next}.{of_next}"),
            &format!("{name}.{of_walk}"),
        );
        // Without the `OFFSET`, the planner may read the whole table for each level.
        let step = select(&carried, &format!("{view} {next}"), &is_next) + " OFFSET 0";
        let rows = bracketed(&format!(
            "{first}\nUNION SELECT {next}.* FROM {name}, LATERAL {} {next}",
            bracketed(&step)
        ));
        Ok(format!(
            "WITH RECURSIVE {name} AS {rows}\n{}",
            self.over(&name, subquery.depth, last)?
        ))
    }
}
