//! That each row passes is that none is an exception: a row for which the condition is not known to hold.

use super::subquery::Select;
use super::{ALWAYS, Asked, NEVER, Writer};
use crate::sql::fit::Fit;
use crate::sql::forms;
use crate::sql::ties::{inner_and_outer, is_key};
use crate::{Condition, Dialect, Error, Field, Operator, Subquery};

impl<'a> Writer<'a> {
    /// That `condition` does not hold, in brackets. The exceptions to a `!=` are sought with `==`, which an index serves.
    pub(super) fn unless(&mut self, condition: &'a Condition) -> Result<(), Error> {
        self.text.push_str("(");
        match condition {
            Condition::And(parts) => self.joined(parts, " OR ", NEVER, Self::unless)?,
            Condition::Or(parts) => self.joined(parts, " AND ", ALWAYS, Self::unless)?,
            Condition::NotIn(field, values) if self.is_sought(condition) => {
                self.among(&self.column(field)?, values)?;
                self.or_null(field)?;
            }
            Condition::CompareFields(left, _, right) if self.is_sought(condition) => {
                self.compare_fields(&self.column(left)?, Operator::Eq, &self.column(right)?);
                self.or_null(left)?;
                self.or_null(right)?;
            }
            _ => {
                self.asking(Asked::One, |it| it.bracketed(condition))?;
                self.text.push_str(" IS NOT TRUE");
            }
        }
        self.text.push_str(")");
        Ok(())
    }

    /// A column may have nulls, whatever the type of its field says.
    fn or_null(&mut self, field: &Field) -> Result<(), Error> {
        self.about(&self.column(field)?, " OR @ IS NULL");
        Ok(())
    }

    /// That no row of `select` is an exception to the condition of `subquery`.
    pub(super) fn each(
        &mut self,
        subquery: &'a Subquery,
        select: Select<'_, 'a>,
    ) -> Result<(), Error> {
        let parts = subquery.condition.alternatives();
        let link = parts.iter().enumerate().find_map(|(at, part)| match part {
            Condition::CompareFields(left, _, right) if self.is_sought(part) => {
                inner_and_outer(left, right, subquery.depth)
                    .map(|(inner, outer)| (at, inner, outer))
            }
            _ => None,
        });
        self.text.push_str("NOT ");
        let Some((at, inner, outer)) =
            link.filter(|_| self.dialect == Dialect::Postgres && self.asked != Asked::One)
        else {
            return self.exists(select, |it| it.unless(&subquery.condition));
        };
        // PostgreSQL hashes only a plain `=`, so each null gets a subquery of its own.
        let rest = |it: &mut Self| {
            parts[..at]
                .iter()
                .chain(&parts[at + 1..])
                .try_for_each(|part| {
                    it.text.push_str(" AND ");
                    it.unless(part)
                })
        };
        self.exists(select, |it| {
            it.compare_fields(&it.column(inner)?, Operator::Eq, &it.column(outer)?);
            rest(it)
        })?;
        self.about(&self.column(outer)?, " AND (@ IS NOT NULL OR NOT ");
        self.exists(select, |it| {
            it.text.push_str(ALWAYS);
            rest(it)
        })?;
        self.text.push_str(") AND NOT ");
        self.exists(select, |it| {
            it.about(&it.column(inner)?, "@ IS NULL");
            rest(it)
        })
    }

    /// Whether it is a `!=` whose values each have one spelling.
    fn is_sought(&self, condition: &Condition) -> bool {
        match condition {
            Condition::NotIn(field, values) => {
                is_key(field)
                    && values
                        .iter()
                        .all(|it| matches!(Fit::of(it, self.dialect), Fit::Exact))
            }
            Condition::CompareFields(left, Operator::Ne, _) => is_key(left),
            _ => false,
        }
    }

    fn sought(&self, condition: &'a Condition) -> Vec<&'a Field> {
        match condition {
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().flat_map(|it| self.sought(it)).collect()
            }
            _ if self.is_sought(condition) => condition.fields(),
            _ => Vec::new(),
        }
    }

    /// `==` finds no exception in a column that has its values in another form, such as a UUID as a text. So this
    /// requires the right form of each column that it is used on, of which one row of the table is a sample.
    pub(super) fn require_findable(&mut self, subquery: &'a Subquery) -> Result<(), Error> {
        let mut fields = self.sought(&subquery.condition);
        if let Some(walk) = &subquery.walk {
            fields.extend(walk.start.fields().into_iter().chain([&walk.parent]));
        }
        let mut seen = Vec::new();
        for field in fields {
            let is_found = field
                .kind()
                .and_then(|kind| forms::is_found(kind, self.dialect));
            let Some(is_found) = is_found.filter(|_| !seen.contains(&field)) else {
                continue;
            };
            seen.push(field);
            if field.origin.depth == subquery.depth {
                let (table, alias) = (self.table(subquery.table)?, self.new_name());
                let column = self.column_in(&alias, field)?;
                self.about(&column, &format!("(SELECT {is_found}"));
                self.text.push_str(&format!(" FROM {table} AS {alias}"));
                self.about(&column, " WHERE @ IS NOT NULL LIMIT 1) IS NOT FALSE AND ");
            } else {
                self.about(
                    &self.column(field)?,
                    &format!("(@ IS NULL OR {is_found}) AND "),
                );
            }
        }
        Ok(())
    }
}
