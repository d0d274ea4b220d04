//! That each row passes is that none is an exception: a row for which the condition is not known to hold.
//!
//! The exceptions to a `!=` are sought with `=`, which an index serves.

use secure_query::__private::{Key, Test, inner_and_outer, is_key};
use secure_query::{Condition, Field, Operator, Subquery};

use super::{Rows, Sql, Writer, all, any, bracketed, is_not_true};

/// Whether the caller is known to have each value that is sought.
#[derive(Clone, Copy, PartialEq)]
enum Values {
    Present,
    MayBeAbsent,
}

impl Writer<'_> {
    /// The fast form is for a caller and a row that have their values. Any other needs the whole table read.
    pub(super) fn no_exception(&mut self, subquery: &Subquery) -> Sql {
        let parts = subquery.condition.alternatives();
        let tie = parts.iter().enumerate().find_map(|(at, part)| match part {
            Condition::CompareFields(left, Operator::Ne, right) if is_key(left) => {
                Some((at, inner_and_outer(left, right, subquery.depth)?))
            }
            _ => None,
        });
        let rest = Vec::from_iter(
            parts
                .iter()
                .enumerate()
                .filter(|(at, _)| tie.is_none_or(|tie| tie.0 != *at)),
        );
        let none = |it: &mut Self, first: &dyn Fn(&Self) -> Option<Sql>| {
            let exists = it.exists(subquery, |it| {
                let first = first(it);
                let rest = rest.iter().map(|(_, part)| it.fails(part, Values::Present));
                Ok(all(Result::<Vec<_>, _>::from_iter(
                    first.into_iter().chain(rest),
                )?))
            });
            Ok(format!("NOT {}", exists?))
        };
        let mut fast = vec![none(self, &|it| {
            tie.map(|(_, (inner, outer))| it.compare_fields(inner, Operator::Eq, outer))
        })?];
        let mut needed = Vec::from_iter(
            sought_slots(&subquery.condition)
                .into_iter()
                .map(|key| self.is_filled(key)),
        );
        if let Some((_, (inner, outer))) = tie {
            // PostgreSQL hashes only a plain `=`, so the nulls get a subquery of their own.
            if self.may_be_null(inner) {
                fast.push(none(self, &|it| {
                    Some(it.column(inner).map(|it| it + " IS NULL"))
                })?);
            }
            if self.may_be_null(outer) {
                needed.push(self.column(outer)? + " IS NOT NULL");
            }
        }
        if needed.is_empty() {
            return Ok(all(fast));
        }
        let slow = self.exists(subquery, |it| {
            it.fails(&subquery.condition, Values::MayBeAbsent)
        })?;
        Ok(bracketed(&format!(
            "CASE WHEN {}\nTHEN {}\nELSE NOT {slow} END",
            all(needed),
            all(fast)
        )))
    }

    /// That `condition` does not hold.
    fn fails(&mut self, condition: &Condition, values: Values) -> Sql {
        let mut each = |parts: &[Condition]| {
            Result::<Vec<_>, _>::from_iter(parts.iter().map(|it| self.fails(it, values)))
        };
        let found = match (condition, sought_slot(condition)) {
            (Condition::And(parts), _) => return Ok(any(each(parts)?)),
            (Condition::Or(parts), _) => return Ok(all(each(parts)?)),
            (_, Some((field, key))) if values == Values::Present => self.among_slot(field, key)?,
            (Condition::CompareFields(left, Operator::Ne, right), _) if is_key(left) => {
                self.compare_fields(left, Operator::Eq, right)?
            }
            _ => return Ok(is_not_true(&self.holds(condition, Rows::One)?)),
        };
        let optional = condition
            .fields()
            .into_iter()
            .filter(|field| self.may_be_null(field));
        let nulls = optional.map(|field| Ok(self.column(field)? + " IS NULL"));
        Ok(any(Result::<Vec<_>, _>::from_iter(
            [Ok(found)].into_iter().chain(nulls),
        )?))
    }
}

fn sought_slot(condition: &Condition) -> Option<(&Field, &Key)> {
    let Condition::Slot(slot) = condition else {
        return None;
    };
    match &slot.test {
        Test::Compare(field, Operator::Ne) | Test::NotIn(field) if is_key(field) => {
            Some((field, &slot.key))
        }
        _ => None,
    }
}

fn sought_slots(condition: &Condition) -> Vec<&Key> {
    match condition {
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().flat_map(sought_slots).collect()
        }
        _ => Vec::from_iter(sought_slot(condition).map(|(_, key)| key)),
    }
}
