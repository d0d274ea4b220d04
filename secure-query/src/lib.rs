//! One rule for the row and for the query.
//!
//! A `#[rule(.., query)]` has a function `condition()`. It settles all that is about the caller, and
//! returns a [`Condition`] on the row's fields, which holds for the rows that the rule allows.
//!
//! ```standalone_crate
//! use secure_query::{Dialect, Param, Sql};
//! use secure_runtime::{Authentication, SecurityContext, declare_principal, rule};
//!
//! struct User { id: i64 }
//! struct Doc { owner: i64 }
//! declare_principal!(User);
//!
//! #[rule("#doc.owner == principal.id or hasRole('AUDITOR')", query)]
//! fn may_read(doc: &Doc);
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let ana = SecurityContext::new(Authentication::builder("ana").principal(User { id: 7 }).build());
//!     let condition = ana.sync_scope(may_read::condition)?;
//!     let sql = Sql::new("SELECT * FROM doc WHERE {condition}", &condition, Dialect::Sqlite)?;
//!     assert_eq!(sql.text(), "SELECT * FROM doc WHERE (`owner` = ?)");
//!     assert_eq!(sql.params(), [Param::Integer(7)]);
//!     Ok(())
//! }
//! ```
//!
//! # Features
//!
//! | Feature | Gives |
//! |---|---|
//! | `sqlx-sqlite`, `sqlx-postgres`, `sqlx-mysql` | `sqlx::push`, and sqlx's pools, connections and transactions for `require_in` and `db` |
//! | `sea-query` | `sea_query::expr`, which SeaORM takes too |
//! | `sea-orm` | That, and SeaORM's connections and transactions for `require_in` and `db` |
//! | `diesel-sqlite`, `diesel-postgres`, `diesel-mysql` | `diesel::expr` |
//! | `diesel-mysql-only` | The same without MariaDB's backend, which Diesel lacks before 2.4 |
//! | `diesel-async`, beside one of those | Its connections for `require_in` and `db` |
//! | `diesel-async-bb8`, `diesel-async-deadpool` | That, and its pools of that kind |
//! | `time` | [`Stored`] for the types of the crate `time` |
//! | `policies` | `read`, `write` and the like in `#[table(..)]`. secure-postgres turns it on, and only that enforces them. |

mod condition;
mod database;
mod dialect;
#[cfg(any(
    feature = "diesel-sqlite",
    feature = "diesel-postgres",
    feature = "diesel-mysql-only"
))]
pub mod diesel;
#[cfg(all(
    feature = "diesel-async",
    any(
        feature = "diesel-sqlite",
        feature = "diesel-postgres",
        feature = "diesel-mysql-only"
    )
))]
mod diesel_async;
mod error;
mod field;
mod path;
#[cfg(feature = "sea-orm")]
mod sea_orm;
#[cfg(feature = "sea-query")]
pub mod sea_query;
mod slot_key;
mod sql;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub mod sqlx;
mod stored;
mod support;
mod table;
mod value;

pub use condition::{Condition, Operator, Subquery};
pub use dialect::Dialect;
pub use error::Error;
pub use field::Field;
pub use path::FieldPath;
pub use secure_runtime::CheckError;
pub use sql::{Param, Sql};
pub use stored::Stored;
pub use table::Table;
pub use value::{Kind, Value};

/// A newtype is stored as what it wraps. An enum is stored as its variants' names, or as their
/// discriminants if it has a `#[repr(i32)]` or the like.
///
/// It follows the `rename`, `rename_all`, `string_value`, `num_value` and `rs_type` that sqlx and
/// SeaORM are given. Without those, write `#[stored(rename_all = "snake_case")]` on the enum, or
/// `#[stored(value = "draft")]` or `#[stored(value = 1)]` on each variant.
///
/// ```
/// use secure_query::{Stored, Value};
///
/// #[derive(Stored)]
/// struct UserId(i64);
///
/// #[derive(Stored)]
/// #[stored(rename_all = "snake_case")]
/// enum State { Draft, InReview }
///
/// assert_eq!(UserId(7).to_value(), Value::Integer(7));
/// assert_eq!(State::InReview.to_value(), Value::Text("in_review".to_owned()));
/// ```
pub use secure_macros::Stored;

/// A rule can then ask the table, and a `condition()` on the struct needs no `.column(..)`.
///
/// `#[table(..)]` takes the table's `name` and `schema`, and for `ancestors` the fields that are its `key` and
/// its `parent`. On a field it takes a `column`. The names that sqlx, SeaORM and Diesel are given count too,
/// and two that differ are a compile error. A field that sqlx or SeaORM skips has no column.
///
/// With the crate secure-postgres, `read`, `write`, `insert`, `update` and `delete` each name a query rule on the
/// struct, which the database then enforces.
///
/// ```standalone_crate
/// use secure_query::{Dialect, Sql, Table};
/// use secure_runtime::{Authentication, SecurityContext, rule};
///
/// #[derive(Table)]
/// #[table(name = "share")]
/// struct Share { doc: i64, #[table(column = "user_name")] user: String }
///
/// #[derive(Table)]
/// #[table(name = "doc")]
/// struct Doc { id: i64 }
///
/// #[rule("Share::any(|s| s.doc == #doc.id and s.user == principal)", query)]
/// fn is_shared(doc: &Doc);
///
/// fn main() -> Result<(), Box<dyn std::error::Error>> {
///     let condition = SecurityContext::new(Authentication::builder("ana").build()).sync_scope(is_shared::condition)?;
///     let sql = Sql::new("SELECT * FROM doc WHERE {condition}", &condition, Dialect::Sqlite)?;
///     assert!(sql.text().contains("`doc`.`id` IN (SELECT") && sql.text().contains("`user_name`"));
///     Ok(())
/// }
/// ```
pub use secure_macros::Table;

/// What generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use inventory::submit;

    pub use crate::condition::{Needs, Slot, Test, Walk};
    pub use crate::database::Database;
    pub use crate::slot_key::Key;
    pub use crate::sql::{
        Fit, Fragment, Tie, inner_and_outer, is_key, read_through, reads_only, sign,
    };
    pub use crate::support::*;
    pub use crate::table::{Layout, Tree};
    pub use crate::{Condition, Kind, Stored, Table, Value};
}
