//! PostgreSQL enforces the rules, so a query that forgets its `WHERE` shows nothing that it should not.
//!
//! A [`Table`](macro@secure_query::Table) names a query rule for reading and one for writing. [`Policies::sql`] turns
//! those into row security, and [`Policies::connect`] gives a pool on which each query runs as the current caller.
//!
//! ```standalone_crate
//! use secure_postgres::Policies;
//! use secure_query::Table;
//! use secure_runtime::rule;
//! use sqlx::postgres::PgPoolOptions;
//!
//! #[derive(Table)]
//! #[table(name = "note", read = is_author, write = is_author)]
//! struct Note { author: String }
//!
//! #[rule("#note.author == principal", query)]
//! fn is_author(note: &Note);
//!
//! async fn titles(url: &str) -> Result<Vec<String>, Box<dyn std::error::Error>> {
//!     let pool = Policies::declared().connect(PgPoolOptions::new(), url).await?;
//!     Ok(sqlx::query_scalar("SELECT title FROM note").fetch_all(&pool).await?) // the caller's own
//! }
//!
//! fn main() -> Result<(), secure_postgres::Error> {
//!     assert!(Policies::declared().sql()?.contains("FOR SELECT"));
//!     Ok(())
//! }
//! ```

mod caller;
mod denial;
mod error;
mod hooks;
mod migration;
mod plan;
mod policies;
mod pool;
mod quote;
mod slots;
mod tables;
mod transaction;
mod verify;
mod writer;

pub use denial::denial;
#[cfg(feature = "diesel-async")]
pub use denial::diesel_denial;
pub use error::{Cause, Error};
pub use hooks::Hooks;
pub use policies::Policies;
pub use transaction::Verified;

/// What the project's own tests use. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::policies::{policies_of, unverified};
}
