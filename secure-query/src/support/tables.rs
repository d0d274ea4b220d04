//! The terms that ask a table.

use secure_runtime::__private::{Connective, Logic, Pending, Question};

use super::join::Join;
use super::row::{Row, RowPath};
use crate::condition::{Needs, Walk};
use crate::table::{Layout, Tree};
use crate::{Condition, Field, Kind, Stored, Subquery, Table};

/// A row of `T`, in a subquery of a rule that reads rows up to this depth.
pub fn table<T: Table>(around: usize) -> Row<T> {
    let mut row = Row::root("").whole().in_table();
    row.path.origin.depth = around + 1;
    row
}

/// The row that a policy of `T` is asked about.
pub fn own_row<T: Table>() -> RowPath {
    Row::<T>::root("").whole().in_table().into_row_path()
}

pub const fn layout<T: Table>() -> &'static Layout {
    T::__LAYOUT
}

impl<T: Table> Row<T> {
    /// Takes its columns from its `#[derive(Table)]`.
    pub fn in_table(mut self) -> Self {
        self.path.origin.layout = Some(T::__LAYOUT);
        self
    }
}

// With no bound here, a type that is no table gives one error.
impl<T> Row<T> {
    pub fn again(&self) -> Self {
        Self::at(&self.path)
    }

    /// That one row of the table passes `condition`, or else each.
    pub fn rows(&self, needs_one: bool, condition: Condition) -> Condition {
        self.subquery(None, needs_one, condition)
    }

    fn subquery(&self, walk: Option<Walk>, needs_one: bool, condition: Condition) -> Condition {
        let Some(table) = self.path.origin.layout else {
            return Condition::None;
        };
        match (needs_one, &condition) {
            (true, Condition::None) | (false, Condition::All) => condition,
            _ => Condition::Subquery(Box::new(Subquery {
                table,
                depth: self.path.depth(),
                walk,
                needs: if needs_one { Needs::One } else { Needs::Each },
                condition,
            })),
        }
    }
}

/// `in_table`, of any other type.
pub trait NoTable: Sized {
    fn in_table(self) -> Self {
        self
    }
}

impl<T: ?Sized> NoTable for Row<T> {}

pub fn key<T: Tree>(row: &Row<T>) -> Row<T::__Key> {
    row.again().step_to(T::__links().0)
}

/// As [`Row::rows`], of the rows that pass `start` and all above them.
pub fn ancestors<T: Tree>(
    row: &Row<T>,
    start: Condition,
    needs_one: bool,
    condition: Condition,
) -> Condition {
    let (key, parent, kind) = T::__links();
    let [key, parent] = [key, parent].map(|name| Field::new(row.path.origin, &[name], Some(kind)));
    match start {
        // The value is absent, or of a kind that no key can be compared with.
        Condition::None => start,
        _ => row.subquery(Some(Walk { start, key, parent }), needs_one, condition),
    }
}

#[diagnostic::on_unimplemented(
    message = "the parent is a `{Self}`, and the key a `{Key}`",
    label = "this must hold the key of the row above",
    note = "give it the key's type, or an `Option` of that"
)]
pub trait Links<Key> {}

#[diagnostic::do_not_recommend]
impl<Key> Links<Key> for Key {}

#[diagnostic::do_not_recommend]
impl<Key> Links<Key> for Option<Key> {}

pub fn kind_of_link<Key: Stored, Parent: Links<Key>>() -> Kind {
    Key::KIND
}

/// A term for a check, from the `rows` for which it comes out as is wanted. They read no row but their own.
pub fn ask(mut rows: impl FnMut(bool) -> Condition) -> Pending {
    Pending::Asks([false, true].map(|wanted| match rows(wanted) {
        Condition::All => Logic::constant(true),
        Condition::None => Logic::constant(false),
        open => Logic::Leaf(Box::new(open) as Question, true),
    }))
}

/// What is left of such terms, as a condition again.
pub fn condition_of(left: &Logic<&Question>) -> Condition {
    let of_question =
        |question: &&Question, _| question.downcast_ref().cloned().unwrap_or(Condition::None);
    left.fold(&of_question, &|connective, parts| {
        let mut join = Join::new(connective == Connective::And);
        parts.into_iter().for_each(|part| join.add(part));
        join.finish()
    })
}
