//! What lets an index find the rows of a list. PostgreSQL reads the whole table unless one serves each side of an `OR`.

use secure_query::__private::{Needs, Test, Tie};
use secure_query::{Condition, Field, Kind, Operator};

use super::elements::equality;
use super::terms::{constant, indexed, kind_of};
use super::walk::start_of_descent;
use super::{Rows, Sql, Writer, all, any, bracketed};
use crate::quote::type_of;

/// With more keys than this, to list them takes longer than a statement about one row may.
const MOST_KEYS: usize = 1000;

impl Writer<'_> {
    pub(super) fn alternatives(&mut self, parts: &[Condition]) -> Sql {
        let mut parts = Vec::from_iter(parts);
        // One row is tested from left to right, until a part holds.
        parts.sort_by_key(|part| cost(part));
        let (indexed, others): (Vec<&Condition>, Vec<_>) =
            parts.iter().partition(|part| self.suits_index(part));
        let can_be_helped = others.iter().all(|part| needs_flag(part));
        let mut candidates = Vec::from_iter(
            indexed
                .iter()
                .filter(|_| can_be_helped)
                .flat_map(|part| part.fields()),
        );
        candidates.sort_by_key(|field| (self.may_be_null(field), field.is_listed));
        let mut sides = Vec::new();
        for part in parts {
            sides.push(if candidates.is_empty() || self.suits_index(part) {
                self.holds(part, Rows::Many)?
            } else {
                let (flags, rest): (Vec<_>, Vec<_>) =
                    part.conjuncts().iter().partition(|it| reads_no_row(it));
                let flag = all(self.each(flags, Rows::One)?);
                all([self.every_row_if(&flag, &candidates)?]
                    .into_iter()
                    .chain(self.each(rest, Rows::Many)?))
            });
        }
        Ok(any(sides))
    }

    /// That `field` is among `keys`, or else that those are too many to tell, and then that `otherwise` holds.
    pub(super) fn may_be_among(&self, field: &Field, keys: &str, otherwise: Option<String>) -> Sql {
        let (column, kind) = (self.column(field)?, kind_of(field));
        let first = bracketed(&format!("{keys} LIMIT {MOST_KEYS}"));
        let are_many = format!(
            "EXISTS {}",
            bracketed(&format!("{keys} OFFSET {MOST_KEYS}"))
        );
        let are_many = match range(&column, kind, &are_many) {
            Some(range) => range,
            None => self.every_row_if(&are_many, &[field])?,
        };
        let listed = format!("{} = ANY (ARRAY{first})", indexed(kind, &column));
        Ok(any([listed, all([are_many].into_iter().chain(otherwise))]))
    }

    /// `flag`, which reads no row, as a range on the table's key, or else on one of the `candidates`.
    fn every_row_if(&self, flag: &str, candidates: &[&Field]) -> Sql {
        let own = candidates.first().filter(|it| it.origin.depth == 0);
        let key = own.and_then(|it| self.table_of(it.origin.layout)?.key());
        if let Some((column, kind)) = key
            && let Some(range) = range(&self.column_at(0, column)?, kind, flag)
        {
            return Ok(range);
        }
        for field in candidates {
            let column = self.column(field)?;
            if let Some(range) = range(&column, kind_of(field), flag) {
                let nulls = self
                    .may_be_null(field)
                    .then(|| all([format!("{column} IS NULL"), flag.to_owned()]));
                return Ok(any([range].into_iter().chain(nulls)));
            }
        }
        Ok(flag.to_owned())
    }

    /// Whether an index could find the rows for which it holds.
    fn suits_index(&self, condition: &Condition) -> bool {
        match condition {
            Condition::And(parts) => parts.iter().any(|it| self.suits_index(it)),
            Condition::Or(parts) => {
                parts.iter().any(|it| self.suits_index(it))
                    && parts
                        .iter()
                        .all(|it| self.suits_index(it) || needs_flag(it))
            }
            Condition::In(..) | Condition::Compare(..) | Condition::Null(_) => true,
            Condition::Slot(slot) => match &slot.test {
                Test::Compare(_, operator) => *operator != Operator::Ne,
                Test::In(_) => true,
                Test::Elements(Needs::One, body) => equality(body).is_some(),
                _ => false,
            },
            Condition::Subquery(subquery) if subquery.walk.is_some() => {
                start_of_descent(subquery).is_some()
            }
            Condition::Subquery(subquery) => {
                subquery.needs == Needs::One
                    && Tie::of(&subquery.condition, subquery.depth)
                        .is_some_and(|tie| !self.is_parent(&tie))
            }
            _ => false,
        }
    }
}

/// Whether it needs something that reads no row, which a range can stand in for.
fn needs_flag(condition: &Condition) -> bool {
    condition.conjuncts().iter().any(reads_no_row)
}

fn reads_no_row(condition: &Condition) -> bool {
    condition.fields().is_empty()
}

/// Only the order of these counts.
fn cost(condition: &Condition) -> u8 {
    match condition {
        Condition::And(parts) | Condition::Or(parts) => parts.iter().map(cost).max().unwrap_or(0),
        Condition::Subquery(subquery) => 1 + u8::from(subquery.walk.is_some()),
        _ => 0,
    }
}

/// That `column` has a value, and that `flag` holds. With both its ends, the planner takes a range for a short one.
fn range(column: &str, kind: Kind, flag: &str) -> Option<String> {
    let ends = match kind {
        Kind::Bool => ["'false'", "'true'"],
        Kind::Integer => ["'-9223372036854775808'", "'9223372036854775807'"],
        Kind::Uuid => [
            "'00000000000000000000000000000000'",
            "'ffffffffffffffffffffffffffffffff'",
        ],
        Kind::Instant | Kind::DateTime | Kind::Date => ["'-infinity'", "'infinity'"],
        _ => return None,
    };
    let [least, most] = ends.map(|end| constant(end, type_of(kind)));
    let least = bracketed(&format!("SELECT {least} WHERE {flag}"));
    Some(all([
        format!("{column} >= {least}"),
        format!("{column} <= {most}"),
    ]))
}
