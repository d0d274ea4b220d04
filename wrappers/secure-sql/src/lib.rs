//! A [`UserStore`] on the application's own sqlx pool: two queries give a user's position and roles.
//!
//! ```
//! use secure_sql::SqlStore;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
//! # sqlx::query("CREATE TABLE citizen (name TEXT, dni TEXT, position TEXT, role TEXT)").execute(&pool).await?;
//! let store = SqlStore::builder()
//!     .position_query("SELECT DISTINCT position FROM citizen WHERE name = ? AND dni = ?")
//!     .authorities_query("SELECT role FROM citizen WHERE name = ? AND dni = ?")
//!     .build(pool)
//!     .await?;
//! # Ok(())
//! # }
//! ```
//!
//! # Features
//!
//! `sqlite` (on by default), `postgres`, and `mysql` for MySQL and MariaDB.

mod builder;
mod case;
mod pool;
#[cfg(feature = "postgres")]
mod postgres;

use std::fmt;
use std::sync::Arc;

use secure_web::wrapper::{BoxError, StoredUser, UserQuery, UserStore, async_trait};

pub use builder::SqlStoreBuilder;
pub use pool::SqlPool;

/// The SQL store.
#[derive(Clone)]
pub struct SqlStore {
    pool: Arc<dyn pool::Queries>,
    position_query: Arc<str>,
    authorities_query: Arc<str>,
    upper_case: bool,
}

impl SqlStore {
    /// Starts a store. It needs both queries.
    pub fn builder() -> SqlStoreBuilder {
        SqlStoreBuilder::default()
    }

    /// The query's values without padding, NULLs or blanks.
    async fn values(
        &self,
        setting: &str,
        query: &Arc<str>,
        user: &UserQuery<'_>,
    ) -> Result<Vec<String>, BoxError> {
        let spell = |text: &str| match self.upper_case {
            true => case::upper(text),
            false => text.to_owned(),
        };
        let (name, dni) = (spell(user.user_name()), user.dni().map(spell));
        let rows =
            self.pool
                .fetch(query.clone(), name, dni)
                .await
                .map_err(|error| match error {
                    // The database's own message may repeat the name or the DNI.
                    sqlx::Error::Database(error) => format!(
                        "`{setting}` failed with code {}",
                        error.code().unwrap_or_default()
                    ),
                    other => format!("`{setting}` failed: {other}"),
                })?;
        if rows.len() > pool::MAX_ROWS {
            return Err(format!("`{setting}` returned more than {} rows", pool::MAX_ROWS).into());
        }
        let values = rows.iter().flatten().map(|value| value.trim());
        Ok(values
            .filter(|value| !value.is_empty())
            .map(str::to_owned)
            .collect())
    }
}

#[async_trait]
impl UserStore for SqlStore {
    async fn lookup(&self, user: &UserQuery<'_>) -> Result<StoredUser, BoxError> {
        let positions = self
            .values("position_query", &self.position_query, user)
            .await?;
        let found = match positions.as_slice() {
            [] => StoredUser::new(),
            [position] => StoredUser::new().with_position(position),
            _ => {
                return Err("`position_query` returned more than one position for one user".into());
            }
        };
        Ok(found.with_roles(
            self.values("authorities_query", &self.authorities_query, user)
                .await?,
        ))
    }
}

impl fmt::Debug for SqlStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SqlStore").finish_non_exhaustive()
    }
}
