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
//! | `sqlx-sqlite`, `sqlx-postgres`, `sqlx-mysql` | `sqlx::push` |
//! | `sea-query` | `sea_query::expr`, which SeaORM takes too |
//! | `diesel-sqlite`, `diesel-postgres`, `diesel-mysql` | `diesel::expr` |
//! | `time` | [`Stored`] for the types of the crate `time` |

mod condition;
mod dialect;
#[cfg(any(
    feature = "diesel-sqlite",
    feature = "diesel-postgres",
    feature = "diesel-mysql"
))]
pub mod diesel;
mod error;
mod field;
mod path;
#[cfg(feature = "sea-query")]
pub mod sea_query;
mod sql;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub mod sqlx;
mod stored;
mod support;
mod value;

pub use condition::{Condition, Operator};
pub use dialect::Dialect;
pub use error::Error;
pub use field::Field;
pub use path::FieldPath;
pub use sql::{Param, Sql};
pub use stored::Stored;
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

/// What generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::support::*;
    pub use crate::{Condition, Kind, Stored, Value};
}
