//! A condition in Diesel, and in diesel-async.

use std::sync::OnceLock;

use diesel::expression::{ValidGrouping, is_aggregate};
use diesel::query_builder::{AstPass, QueryFragment, QueryId};
use diesel::result::Error::QueryBuilderError;
use diesel::sql_types::{BigInt, Binary, Bool, Text};
use diesel::{AppearsOnTable, Expression, QueryResult, SelectableExpression};

use crate::sql::{Fragment, condition_in};
use crate::{Condition, Dialect, Error, Param};

/// `condition` for `filter`, on any table.
///
/// If it [cannot be written](Error), the query fails with a `QueryBuilderError` that says why.
pub fn expr(condition: &Condition) -> Expr {
    Expr {
        condition: condition.clone(),
        written: Box::default(),
    }
}

/// What [`expr`] returns.
#[derive(Clone, Debug)]
#[must_use = "this refuses nothing until it is in a query"]
pub struct Expr {
    condition: Condition,
    /// By dialect, which only the connection tells. Diesel borrows the parameters from here.
    written: Box<[OnceLock<Result<Fragment, Error>>; 3]>,
}

impl Expr {
    fn sql(&self, dialect: Dialect) -> QueryResult<&Fragment> {
        let sql =
            self.written[dialect as usize].get_or_init(|| condition_in(&self.condition, dialect));
        sql.as_ref()
            .map_err(|error| QueryBuilderError(Box::new(error.clone())))
    }
}

impl Expression for Expr {
    type SqlType = Bool;
}

impl<Source> AppearsOnTable<Source> for Expr {}

impl<Source> SelectableExpression<Source> for Expr {}

impl<Group> ValidGrouping<Group> for Expr {
    type IsAggregate = is_aggregate::Never;
}

/// Its SQL differs between callers, so Diesel must not find a prepared statement by this type.
impl QueryId for Expr {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

macro_rules! backends {
    ($($feature:literal $backend:ty => $dialect:ident)+) => {$(
        #[cfg(feature = $feature)]
        impl QueryFragment<$backend> for Expr {
            fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, $backend>) -> QueryResult<()> {
                QueryFragment::<$backend>::walk_ast(self.sql(Dialect::$dialect)?, out)
            }
        }

        #[cfg(feature = $feature)]
        impl QueryFragment<$backend> for Fragment {
            fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, $backend>) -> QueryResult<()> {
                // Its cache has no bound, and each length of a list is another statement.
                out.unsafe_to_cache_prepared();
                for (text, param) in self.pieces() {
                    out.push_sql(text);
                    match param {
                        Some(Param::Bool(flag)) => out.push_bind_param::<Bool, _>(flag)?,
                        Some(Param::Integer(number)) => out.push_bind_param::<BigInt, _>(number)?,
                        Some(Param::Text(text)) => out.push_bind_param::<Text, _>(text)?,
                        Some(Param::Bytes(bytes)) => out.push_bind_param::<Binary, _>(bytes)?,
                        None => {}
                    }
                }
                Ok(())
            }
        }
    )+};
}

backends! {
    "diesel-sqlite" diesel::sqlite::Sqlite => Sqlite
    "diesel-postgres" diesel::pg::Pg => Postgres
    "diesel-mysql-only" diesel::mysql::Mysql => MySql
    "diesel-mysql" diesel::mariadb::Mariadb => MySql
}
