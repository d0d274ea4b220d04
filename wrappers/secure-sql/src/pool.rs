//! The same two calls, on each database.

use std::sync::Arc;

use secure_web::wrapper::async_trait;

pub const MAX_ROWS: usize = 10_000;

/// A sqlx pool of a database whose feature is on. No other type can implement this.
#[diagnostic::on_unimplemented(
    message = "secure-sql cannot use a `{Self}`",
    note = "it takes a pool of sqlx 0.9, and needs its feature `sqlite`, `postgres` or `mysql`",
    note = "with another sqlx or another library, implement `secure_web::wrapper::UserStore` instead"
)]
pub trait SqlPool: Queries {}

/// What the database says of a query that it has not run.
#[derive(Debug)]
pub struct Shape {
    pub parameters: usize,
    pub columns: usize,
    pub is_text: bool,
}

#[async_trait]
pub trait Queries: Send + Sync + 'static {
    async fn shape(&self, query: Arc<str>) -> sqlx::Result<Shape>;

    /// The first column of up to one row more than `MAX_ROWS`.
    async fn fetch(
        &self,
        query: Arc<str>,
        name: String,
        dni: Option<String>,
    ) -> sqlx::Result<Vec<Option<String>>>;
}

#[allow(unused_macros, reason = "a build with no database has no use for it")]
macro_rules! pool {
    ($database:ty, $parameter:expr, $is_text:expr) => {
        const _: () = {
            use futures_util::{StreamExt, TryStreamExt};
            use sqlx::{AssertSqlSafe, Column, Executor, Row, SqlSafeStr, Statement};

            impl SqlPool for sqlx::Pool<$database> {}

            #[async_trait]
            impl Queries for sqlx::Pool<$database> {
                async fn shape(&self, query: Arc<str>) -> sqlx::Result<Shape> {
                    // The query is the application's own. Users' text is only ever bound.
                    let statement = self.prepare(AssertSqlSafe(query).into_sql_str()).await?;
                    let (parameters, columns) = (statement.parameters(), statement.columns());
                    let parameter_types = parameters
                        .and_then(|known| known.left())
                        .unwrap_or_default();
                    Ok(Shape {
                        parameters: parameters
                            .map_or(0, |known| known.either(<[_]>::len, |count| count)),
                        columns: columns.len(),
                        is_text: columns
                            .iter()
                            .map(Column::type_info)
                            .chain(parameter_types)
                            .all($is_text),
                    })
                }

                async fn fetch(
                    &self,
                    query: Arc<str>,
                    name: String,
                    dni: Option<String>,
                ) -> sqlx::Result<Vec<Option<String>>> {
                    let rows = sqlx::query(AssertSqlSafe(query))
                        .bind($parameter(Some(name)))
                        .bind($parameter(dni))
                        .fetch(self);
                    let values = rows.take(MAX_ROWS + 1).map(|row| row?.try_get_unchecked(0));
                    values.try_collect().await
                }
            }
        };
    };
}

// SQLite turns any value into text.
#[cfg(feature = "sqlite")]
pool!(sqlx::Sqlite, std::convert::identity, |_| true);

#[cfg(feature = "postgres")]
pool!(
    sqlx::Postgres,
    crate::postgres::Inferred,
    <String as sqlx::Type<sqlx::Postgres>>::compatible
);

// A column with a binary collation is reported as bytes.
#[cfg(feature = "mysql")]
pool!(
    sqlx::MySql,
    std::convert::identity,
    <Vec<u8> as sqlx::Type<sqlx::MySql>>::compatible
);
