//! A condition in sqlx's `QueryBuilder`, and a check on its pools, connections and transactions.

use std::ops::DerefMut;

use secure_runtime::__private::Replies;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Database, Encode, Pool, QueryBuilder, Type};

use self::sealed::{Connection, Sealed, Sqlx};
use crate::database::{self, Shared};
use crate::sql::{Fragment, condition_in};
use crate::{Condition, Dialect, Error, Param};

/// Adds `condition` to a `query` of sqlx 0.9, in brackets and with its values bound.
///
/// If it [cannot be written](Error), the database refuses the statement with an error that says why.
pub fn push<DB: Supported>(query: &mut QueryBuilder<DB>, condition: &Condition) {
    match condition_in(condition, DB::DIALECT) {
        Ok(sql) => push_fragment(query, &sql),
        Err(error) => _ = query.push(refusal(&error, DB::DIALECT)),
    }
}

fn push_fragment<DB: Supported>(query: &mut QueryBuilder<DB>, sql: &Fragment) {
    for (text, param) in sql.pieces() {
        query.push(text);
        if let Some(param) = param {
            DB::bind(query, param);
        }
    }
}

/// SQL that is an error before any row is read. A field's path has only Rust's identifiers and dots.
fn refusal(error: &Error, dialect: Dialect) -> String {
    match dialect {
        // It would cut a name short.
        Dialect::Postgres => format!("('{error}'::boolean)"),
        Dialect::Sqlite | Dialect::MySql => format!("(`{error}`)"),
    }
}

/// A database whose feature is on.
#[diagnostic::on_unimplemented(
    message = "secure-query has no adapter for sqlx's `{Self}`",
    note = "turn on its feature `sqlx-sqlite`, `sqlx-postgres` or `sqlx-mysql`"
)]
pub trait Supported: Sealed {}

mod sealed {
    use super::{Database, Dialect, Fragment, Param, QueryBuilder, Replies};

    /// Tells this library from the others. `Layers` counts the pointers around a connection.
    #[derive(Debug)]
    pub struct Sqlx<Layers>(Layers);

    /// A connection, or what dereferences to one, as a transaction does.
    pub trait Connection<Layers>: Send {
        type Database: Sealed;

        fn connection(&mut self) -> &mut <Self::Database as Database>::Connection;
    }

    pub trait Sealed: Database {
        const DIALECT: Dialect;

        fn bind(query: &mut QueryBuilder<Self>, param: &Param);

        fn numbers(connection: &mut Self::Connection, statement: Fragment) -> Replies<'_, i64>;
    }
}

impl<DB: Supported> database::Pool<Sqlx<()>> for Pool<DB> {}

impl<DB: Supported> Shared<Sqlx<()>> for Pool<DB> {
    fn dialect(&self) -> Option<Dialect> {
        Some(DB::DIALECT)
    }

    fn numbers(&self, statement: Fragment) -> Replies<'_, i64> {
        Box::pin(async move { DB::numbers(&mut *self.acquire().await?, statement).await })
    }
}

impl<Layers, P: DerefMut<Target: Connection<Layers>> + Send> Connection<Sqlx<Layers>> for P {
    type Database = <P::Target as Connection<Layers>>::Database;

    fn connection(&mut self) -> &mut <Self::Database as Database>::Connection {
        (**self).connection()
    }
}

#[diagnostic::do_not_recommend]
impl<Layers, C: Connection<Layers>> database::Database<Sqlx<Layers>> for &mut C {
    fn dialect(&self) -> Option<Dialect> {
        Some(<C::Database as Sealed>::DIALECT)
    }

    fn numbers(&mut self, statement: Fragment) -> Replies<'_, i64> {
        <C::Database as Sealed>::numbers(C::connection(self), statement)
    }
}

macro_rules! databases {
    ($($feature:literal $database:ident $connection:ident)+) => {$(
        #[cfg(feature = $feature)]
        const _: () = {
            type Db = sqlx::$database;

            impl Supported for Db {}

            impl Sealed for Db {
                const DIALECT: Dialect = Dialect::$database;

                fn bind(query: &mut QueryBuilder<Db>, param: &Param) {
                    query.push_bind(param);
                }

                fn numbers(connection: &mut Self::Connection, statement: Fragment) -> Replies<'_, i64> {
                    let mut query = QueryBuilder::new("");
                    push_fragment::<Db>(&mut query, &statement);
                    Box::pin(async move { Ok(query.build_query_scalar().fetch_all(connection).await?) })
                }
            }

            impl Connection<()> for sqlx::$connection {
                type Database = Db;

                fn connection(&mut self) -> &mut Self {
                    self
                }
            }

            /// Each value [says](Encode::produces) which type it has.
            impl Type<Db> for Param {
                fn type_info() -> <Db as Database>::TypeInfo {
                    <String as Type<Db>>::type_info()
                }
            }

            impl Encode<'_, Db> for Param {
                fn encode_by_ref(
                    &self,
                    buffer: &mut <Db as Database>::ArgumentBuffer,
                ) -> Result<IsNull, BoxDynError> {
                    match self {
                        Self::Bool(flag) => Encode::<Db>::encode_by_ref(flag, buffer),
                        Self::Integer(number) => Encode::<Db>::encode_by_ref(number, buffer),
                        Self::Text(text) => Encode::<Db>::encode_by_ref(text, buffer),
                        Self::Bytes(bytes) => Encode::<Db>::encode_by_ref(bytes, buffer),
                    }
                }

                fn produces(&self) -> Option<<Db as Database>::TypeInfo> {
                    Some(match self {
                        Self::Bool(_) => <bool as Type<Db>>::type_info(),
                        Self::Integer(_) => <i64 as Type<Db>>::type_info(),
                        Self::Text(_) => <String as Type<Db>>::type_info(),
                        Self::Bytes(_) => <Vec<u8> as Type<Db>>::type_info(),
                    })
                }
            }
        };
    )+};
}

databases! {
    "sqlx-sqlite" Sqlite SqliteConnection
    "sqlx-postgres" Postgres PgConnection
    "sqlx-mysql" MySql MySqlConnection
}
