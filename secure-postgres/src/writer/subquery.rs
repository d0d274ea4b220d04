//! Whether a table has a row of some kind. It is read through a view, so its own policy hides nothing.

use std::collections::BTreeSet;

use secure_query::__private::{Needs, Tie};
use secure_query::{Condition, Subquery};

use super::terms::{indexed, kind_of};
use super::{Rows, Sql, Writer, all, bracketed, select};
use crate::error::Cause;
use crate::tables::Name;

impl Writer<'_> {
    pub(super) fn subquery(&mut self, subquery: &Subquery, rows: Rows) -> Sql {
        if let Some(walk) = &subquery.walk {
            return self.ancestors(subquery, walk, rows);
        } else if subquery.needs == Needs::Each {
            return self.no_exception(subquery);
        }
        let Some(tie) = Tie::of(&subquery.condition, subquery.depth).filter(|_| rows == Rows::Many)
        else {
            return self.exists(subquery, |it| it.holds(&subquery.condition, Rows::One));
        };
        if self.is_parent(&tie) {
            // For many rows, the planner hashes the parents that pass.
            return self.exists(subquery, |it| {
                it.is_probe = false;
                Ok(all([
                    it.holds(tie.part, Rows::One)?,
                    all(it.each(tie.rest, Rows::Many)?),
                ]))
            });
        }
        let exists = self.exists(subquery, |it| it.holds(&subquery.condition, Rows::One))?;
        let keys = self.within(subquery, |it, from| {
            let key = indexed(kind_of(tie.inner), &it.column(tie.inner)?);
            Ok(select(&key, from, &all(it.each(tie.rest, Rows::Many)?)))
        })?;
        Ok(all([exists, self.may_be_among(tie.outer, &keys, None)?]))
    }

    /// Whether it leads to one row that has a costly rule of its own, as a comment's document has. To list all such
    /// rows that pass would take far longer than the usual statement, which is about the children of one.
    pub(super) fn is_parent(&self, tie: &Tie<'_>) -> bool {
        let key = self
            .table_of(tie.inner.origin.layout)
            .and_then(|it| Some(it.key()?.0));
        let is_costly =
            |part: &&Condition| matches!(part, Condition::Or(_) | Condition::Subquery(_));
        tie.inner.column() == Some(key.unwrap_or("id")) && tie.rest.iter().any(is_costly)
    }

    pub(super) fn exists(
        &mut self,
        subquery: &Subquery,
        condition: impl FnOnce(&mut Self) -> Sql,
    ) -> Sql {
        self.within(subquery, |it, from| {
            it.is_probe = true;
            Ok(format!(
                "EXISTS {}",
                bracketed(&select("", from, &condition(it)?))
            ))
        })
    }

    /// Has `write` see a row of the subquery's table. It gets what follows `FROM`.
    pub(super) fn within(
        &mut self,
        subquery: &Subquery,
        write: impl FnOnce(&mut Self, &str) -> Sql,
    ) -> Sql {
        let view = self.view(subquery)?;
        self.over(&view, subquery.depth, write)
    }

    /// The same for the rows of any `source`, whose fields have this `depth`.
    pub(super) fn over(
        &mut self,
        source: &str,
        depth: usize,
        write: impl FnOnce(&mut Self, &str) -> Sql,
    ) -> Sql {
        let (alias, was_probe) = (self.new_alias(), std::mem::take(&mut self.is_probe));
        self.scopes.push((depth, alias.clone()));
        let sql = write(self, &format!("{source} {alias}"));
        self.scopes.pop();
        self.is_probe = was_probe;
        sql
    }

    pub(super) fn view(&self, subquery: &Subquery) -> Sql {
        let name = Name::of(subquery.table);
        self.views.get(&name).cloned().ok_or_else(|| {
            let message = format!(
                "a policy asks the table {:?}, which is given to `elsewhere`",
                name.own
            );
            Cause::new(
                message,
                "remove that `elsewhere`: a policy can ask only its own database",
            )
        })
    }
}

/// The columns of its own table that it reads.
pub fn own_columns(subquery: &Subquery) -> BTreeSet<&'static str> {
    let links = subquery
        .walk
        .iter()
        .flat_map(|walk| [&walk.key, &walk.parent]);
    let own = (subquery.condition.fields().into_iter().chain(links))
        .filter(|it| it.origin.depth == subquery.depth);
    own.filter_map(|field| subquery.table.column(field.path()))
        .collect()
}
