//! A check on diesel-async's pools and connections. A transaction of its is a connection.

use diesel::query_builder::{Query, QueryId};
use diesel::sql_types::BigInt;
use diesel_async::{AsyncConnectionCore, RunQueryDsl};
use secure_runtime::__private::Replies;

use crate::Dialect;
use crate::database::Database;
use crate::sql::Fragment;

impl Query for Fragment {
    type SqlType = BigInt;
}

impl diesel::query_dsl::RunQueryDslSupport for Fragment {}

impl QueryId for Fragment {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

/// The type of a backend tells this library from the others.
macro_rules! backends {
    ($($feature:literal $backend:ty => $dialect:ident)+) => {$(
        #[cfg(feature = $feature)]
        const _: () = {
            #[diagnostic::do_not_recommend]
            impl<C: AsyncConnectionCore<Backend = $backend>> Database<$backend> for &mut C {
                fn dialect(&self) -> Option<Dialect> {
                    Some(Dialect::$dialect)
                }

                fn numbers(&mut self, statement: Fragment) -> Replies<'_, i64> {
                    Box::pin(async move { Ok(statement.load(&mut **self).await?) })
                }
            }

            backends!(@pool "diesel-async-bb8" bb8 $backend => $dialect);
            backends!(@pool "diesel-async-deadpool" deadpool $backend => $dialect);
        };
    )+};
    (@pool $feature:literal $module:ident $backend:ty => $dialect:ident) => {
        #[cfg(feature = $feature)]
        impl<C> crate::database::Pool<$backend> for diesel_async::pooled_connection::$module::Pool<C>
        where
            C: diesel_async::pooled_connection::PoolableConnection<Backend = $backend> + 'static,
            diesel::dsl::select<diesel::dsl::AsExprOf<i32, diesel::sql_types::Integer>>: diesel_async::methods::ExecuteDsl<C>,
        {
        }

        #[cfg(feature = $feature)]
        impl<C> crate::database::Shared<$backend> for diesel_async::pooled_connection::$module::Pool<C>
        where
            C: diesel_async::pooled_connection::PoolableConnection<Backend = $backend> + 'static,
            diesel::dsl::select<diesel::dsl::AsExprOf<i32, diesel::sql_types::Integer>>: diesel_async::methods::ExecuteDsl<C>,
        {
            fn dialect(&self) -> Option<Dialect> {
                Some(Dialect::$dialect)
            }

            fn numbers(&self, statement: Fragment) -> Replies<'_, i64> {
                Box::pin(async move { Ok(statement.load(&mut *self.get().await?).await?) })
            }
        }
    };
}

backends! {
    "diesel-sqlite" diesel::sqlite::Sqlite => Sqlite
    "diesel-postgres" diesel::pg::Pg => Postgres
    "diesel-mysql-only" diesel::mysql::Mysql => MySql
    "diesel-mysql" diesel::mariadb::Mariadb => MySql
}
