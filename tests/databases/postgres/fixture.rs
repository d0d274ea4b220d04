use secure_postgres::__private::policies_of;
use secure_postgres::Policies;
use secure_query::__private::{Declared, declared};
use secure_testkit::{Database, Server};
use sqlx::postgres::PgPoolOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection, PgExecutor, PgPool};

use crate::model::SCHEMA;

/// As `Policies::declared`, in a program that has only the structs whose paths have one of these `parts`.
pub fn policies_in(parts: &[&str]) -> Policies {
    policies_of(declarations_in(parts))
}

pub fn declarations_in(parts: &[&str]) -> Vec<&'static Declared> {
    let is_in = |item: &&Declared| match item {
        Declared::Table(table) => parts.iter().any(|part| table.name.contains(part)),
        _ => true,
    };
    declared().filter(is_in).collect()
}

pub fn policies() -> Policies {
    policies_in(&["::model::"]).open("country")
}

/// A server with the database `shop`, and the roles `owner`, `app` and the superuser `test`.
pub struct Shop {
    _server: Server,
    pub database: Database,
}

impl Shop {
    pub async fn empty() -> Self {
        let database = Database::postgres();
        let _server = database.start();
        let admin = &mut PgConnection::connect(&database.url()).await.unwrap();
        for sql in [
            "CREATE ROLE owner LOGIN",
            "CREATE ROLE app LOGIN",
            "CREATE DATABASE shop OWNER owner",
        ] {
            sqlx::raw_sql(sql).execute(&mut *admin).await.unwrap();
        }
        Self { _server, database }
    }

    pub async fn migrated() -> Self {
        let shop = Self::empty().await;
        shop.run("owner", SCHEMA).await;
        shop.run("owner", &policies().sql().unwrap()).await;
        shop
    }

    pub fn url(&self, role: &str) -> String {
        format!("postgres://{role}@127.0.0.1:{}/shop", self.database.port())
    }

    pub async fn as_role(&self, role: &str) -> PgConnection {
        PgConnection::connect(&self.url(role)).await.unwrap()
    }

    pub async fn run(&self, role: &str, sql: &str) {
        execute(&mut self.as_role(role).await, sql).await.unwrap();
    }

    /// The numbers in the first column, for the tables' owner.
    pub async fn all(&self, sql: &str) -> Vec<i64> {
        numbers(&mut self.as_role("owner").await, sql).await
    }

    pub async fn pool(&self, policies: &Policies) -> PgPool {
        policies
            .connect(PgPoolOptions::new(), self.url("app"))
            .await
            .unwrap()
    }

    /// Why `policies` do not start.
    pub async fn refusal(&self, policies: &Policies) -> String {
        policies
            .connect(PgPoolOptions::new(), self.url("app"))
            .await
            .unwrap_err()
            .to_string()
    }
}

/// How many rows it has changed.
pub async fn execute(db: impl PgExecutor<'_>, sql: &str) -> sqlx::Result<u64> {
    Ok(db
        .execute(AssertSqlSafe(sql.to_owned()))
        .await?
        .rows_affected())
}

pub async fn numbers(db: impl PgExecutor<'_>, sql: &str) -> Vec<i64> {
    let query = sqlx::query_scalar(AssertSqlSafe(sql)).persistent(false);
    query.fetch_all(db).await.unwrap()
}

pub async fn docs(db: impl PgExecutor<'_>) -> Vec<i64> {
    numbers(db, "SELECT id FROM doc ORDER BY id").await
}

/// Those of the user with this id.
pub fn docs_of(id: i64) -> &'static [i64] {
    match id {
        1 => &[1, 3, 4, 5],
        2 => &[2, 3, 4, 5],
        _ => &[5],
    }
}
