//! The ordinary functions that generated code calls.
//!
//! Each takes the outcome that is `wanted` of a part of the rule, and gives the rows for which the
//! part comes out so. A row for which it is unknown is in neither answer.

#![allow(missing_docs, reason = "hidden from users")]
#![allow(missing_debug_implementations, reason = "hidden from users")]

mod declared;
mod join;
mod row;
mod slots;
mod tables;
mod terms;

pub use declared::{Declared, DeclaredField, DeclaredTable, TableRule, declared};
pub use join::Join;
pub use row::{NoKind, NoLayer, Row, RowPath};
pub use slots::{Filled, Filling, Request, Slots, after_given};
pub(crate) use tables::condition_of;
pub use tables::{NoTable, ancestors, ask, key, kind_of_link, layout, own_row, table};
pub use terms::{NoSlot, members, plain, value};

use secure_runtime::__private::{Answer, Authentication, NamedRule, Pending, Site};
use secure_runtime::AccessDenied;

use crate::Condition;

/// A `#[rule(.., query)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no query rule, so a table cannot have it",
    label = "in this #[table(..)]",
    note = "name a #[rule(\"..\", query)] whose one parameter is a `&` to this struct"
)]
pub trait QueryRule {
    /// Its method `rows` is the rule's own, whatever parameters that has.
    type Handle;

    const HANDLE: Self::Handle;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` has more parameters than the row, so a table cannot have it",
    label = "in this #[table(..)]",
    note = "write a query rule with one parameter, which calls this one with values of the caller's"
)]
pub trait OneParameter {}

/// What a policy's tree gives the row to.
pub struct Callee<N>(pub Option<N>);

impl<N: QueryRule> Callee<N> {
    pub fn handle(self) -> N::Handle {
        N::HANDLE
    }
}

/// `handle` and `shape`, of what is no query rule. As with [`NoSlot`], the error is elsewhere.
pub trait NoQuery: Sized {
    fn handle(self) -> Self {
        self
    }

    fn shape<T: ?Sized>(self, _: &Slots, _: bool, _: Row<T>) -> Condition {
        Condition::None
    }
}

impl<N> NoQuery for Callee<N> {}

/// The rule that `call` asks. It is only there for its type.
pub fn rule_of<N: NamedRule>(_call: impl FnOnce() -> Option<Answer<N>>) -> Option<N> {
    None
}

pub const fn are_distinct(mut numbers: &[i128]) -> bool {
    while let [first, rest @ ..] = numbers {
        let mut at = 0;
        while at < rest.len() {
            if rest[at] == *first {
                return false;
            }
            at += 1;
        }
        numbers = rest;
    }
    true
}

/// A term that does not read the row. It may be a named rule that asks a table.
pub fn known(wanted: bool, outcome: Pending) -> Condition {
    condition_of(&outcome.left(wanted))
}

/// The rows of a table's rule. The caller has not asked for them, so nothing is audited.
pub fn of_caller(
    site: &'static Site,
    rows: impl FnOnce(&Authentication) -> Condition,
) -> Condition {
    (site.caller()).map_or(Condition::None, |caller| rows(caller.authentication()))
}

/// The rows of a rule that the program asks for. This is what is audited.
pub fn condition(
    site: &'static Site,
    rows: impl FnOnce(&Authentication) -> Condition,
) -> Result<Condition, AccessDenied> {
    site.query(rows, |condition| match condition {
        Condition::All => "all",
        Condition::None => "none",
        _ => "some",
    })
}
