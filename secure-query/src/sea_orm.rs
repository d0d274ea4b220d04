//! A check on SeaORM's connections and transactions.

use sea_orm::{ConnectionTrait, DbBackend, Statement};
use secure_runtime::__private::Replies;

use crate::Dialect;
use crate::database::{Pool, Shared};
use crate::sea_query::value;
use crate::sql::Fragment;

/// Tells this library from the others.
#[derive(Debug)]
pub struct SeaOrm;

impl Pool<SeaOrm> for sea_orm::DatabaseConnection {}

impl<C: ConnectionTrait> Shared<SeaOrm> for C {
    fn dialect(&self) -> Option<Dialect> {
        match self.get_database_backend() {
            DbBackend::Sqlite => Some(Dialect::Sqlite),
            DbBackend::Postgres => Some(Dialect::Postgres),
            DbBackend::MySql => Some(Dialect::MySql),
            _ => None,
        }
    }

    fn numbers(&self, statement: Fragment) -> Replies<'_, i64> {
        let backend = self.get_database_backend();
        let text = statement.text((backend == DbBackend::Postgres).then_some(('$', 0)));
        let statement =
            Statement::from_sql_and_values(backend, text, statement.params.into_iter().map(value));
        Box::pin(async move {
            let rows = self.query_all_raw(statement).await?;
            rows.iter()
                .map(|row| Ok(row.try_get_by_index(0)?))
                .collect()
        })
    }
}
