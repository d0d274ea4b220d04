//! A condition in sqlx's `QueryBuilder`.

use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Database, Encode, QueryBuilder, Type};

use crate::sql::Fragment;
use crate::{Condition, Dialect, Error, Param};

/// Adds `condition` to `query`, in brackets and with its values bound.
///
/// If it [cannot be written](Error), the database refuses the statement with an error that says why.
pub fn push<DB: Supported>(query: &mut QueryBuilder<DB>, condition: &Condition) {
    match Fragment::new(condition, DB::DIALECT) {
        Ok(sql) => {
            for (text, param) in sql.pieces() {
                query.push(text);
                if let Some(param) = param {
                    DB::bind(query, param);
                }
            }
        }
        Err(error) => _ = query.push(refusal(&error, DB::DIALECT)),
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
pub trait Supported: sealed::Sealed {}

mod sealed {
    use super::{Database, Dialect, Param, QueryBuilder};

    pub trait Sealed: Database {
        const DIALECT: Dialect;

        fn bind(query: &mut QueryBuilder<Self>, param: &Param);
    }
}

macro_rules! databases {
    ($($feature:literal $database:ident)+) => {$(
        #[cfg(feature = $feature)]
        const _: () = {
            type Db = sqlx::$database;

            impl Supported for Db {}

            impl sealed::Sealed for Db {
                const DIALECT: Dialect = Dialect::$database;

                fn bind(query: &mut QueryBuilder<Db>, param: &Param) {
                    query.push_bind(param);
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
    "sqlx-sqlite" Sqlite
    "sqlx-postgres" Postgres
    "sqlx-mysql" MySql
}
