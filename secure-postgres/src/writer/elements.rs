//! `any` and `all` on a collection of the caller's. Its slot is a JSON array, with the slots of each element in an object.

use secure_query::__private::{Key, Test};
use secure_query::{Condition, Field, Operator};

use super::terms::{indexed, kind_of, loose_list};
use super::{Rows, Sql, Writer, all, bracketed, is_not_true, select};
use crate::quote::type_of;

impl Writer<'_> {
    pub(super) fn some_element(&mut self, key: &Key, body: &Condition, rows: Rows) -> Sql {
        let (mut list, mut parts) = (
            self.read_slot(key, |text| format!("{text}::jsonb")),
            Vec::new(),
        );
        if let Some((field, wanted)) = equality(body).filter(|_| self.element.is_none()) {
            let (column, kind) = (self.column(field)?, kind_of(field));
            if rows == Rows::Many {
                let values = self.over_elements(&list, |it, _, from| {
                    Ok(format!(
                        "SELECT unnest{} FROM {from}",
                        it.read_slot(wanted, |text| loose_list(kind, text))
                    ))
                })?;
                parts.push(format!("{} = ANY (ARRAY{values})", indexed(kind, &column)));
            }
            // The elements are sorted once by the value that they want, so a row is held only against its own.
            let groups = self.over_elements(&list, |it, element, from| {
                let values = it.read_slot(wanted, |text| format!("{text}::{}[]", type_of(kind)));
                Ok(format!("SELECT concat(wanted), jsonb_agg({element}.value) FROM {from}, unnest{values} wanted GROUP BY 1"))
            })?;
            list = format!(
                "(SELECT jsonb_object_agg(wanted, elements) FROM {groups} _ (wanted, elements)) -> concat({column})"
            );
        }
        let passing = self.over_elements(&list, |it, _, from| {
            Ok(select("", from, &it.holds(body, Rows::One)?))
        })?;
        parts.push(format!("EXISTS {passing}"));
        Ok(all(parts))
    }

    pub(super) fn each_element(&mut self, key: &Key, body: &Condition) -> Sql {
        let list = self.read_slot(key, |text| format!("{text}::jsonb"));
        let failing = self.over_elements(&list, |it, _, from| {
            Ok(select("", from, &is_not_true(&it.holds(body, Rows::One)?)))
        })?;
        Ok(all([self.is_filled(key), format!("NOT EXISTS {failing}")]))
    }

    /// A subquery in which the slots are those of an element of `list`. `write` gets its alias, and what follows `FROM`.
    fn over_elements(
        &mut self,
        list: &str,
        write: impl FnOnce(&mut Self, &str, &str) -> Sql,
    ) -> Sql {
        let alias = self.new_alias();
        let outer = self.element.replace(alias.clone());
        let sql = write(
            self,
            &alias,
            &format!("jsonb_array_elements({list}) {alias}"),
        );
        self.element = outer;
        Ok(bracketed(&sql?))
    }
}

/// A field and a slot that must be equal for `body` to hold.
pub(super) fn equality(body: &Condition) -> Option<(&Field, &Key)> {
    let tests = body.conjuncts().iter().filter_map(|part| {
        let Condition::Slot(slot) = part else {
            return None;
        };
        match &slot.test {
            Test::Compare(field, Operator::Eq) | Test::In(field) => Some((field, &slot.key)),
            _ => None,
        }
    });
    tests.min_by_key(|(field, _)| field.is_listed)
}
