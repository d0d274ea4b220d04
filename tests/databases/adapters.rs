//! One database, through each adapter. The table is always `doc`, with the columns `id` and `touched`.

use diesel::{Connection as _, ExpressionMethods, QueryDsl};
use diesel_async::{
    AsyncConnection, AsyncMariadbConnection, AsyncMysqlConnection, AsyncPgConnection,
};
use sea_orm::{EntityTrait, QueryFilter, QuerySelect};
use secure_query::{Condition, Dialect, Param, Sql};
use secure_testkit::{Database, Server, TempDir};
use sqlx::{AssertSqlSafe, MySqlPool, PgPool, QueryBuilder, SqlitePool};
use tokio_postgres::types::ToSql;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Adapter {
    Sqlx,
    SeaOrm,
    Diesel,
    /// Diesel's backend for MariaDB, beside that for MySQL.
    DieselMariadb,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statement {
    Select,
    Update,
    Delete,
}

pub enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
    MySql(MySqlPool),
}

/// Evaluates `$body` with the pool, of whichever type it is.
macro_rules! with_pool {
    ($connections:expr, |$pool:ident| $body:expr) => {
        match &$connections.pool {
            crate::adapters::Pool::Sqlite($pool) => $body,
            crate::adapters::Pool::Postgres($pool) => $body,
            crate::adapters::Pool::MySql($pool) => $body,
        }
    };
}

pub(crate) use with_pool;

pub enum Others {
    Sqlite(diesel::SqliteConnection),
    Postgres(Box<AsyncPgConnection>, tokio_postgres::Client),
    MySql(AsyncMysqlConnection, Option<AsyncMariadbConnection>),
}

pub struct Connections {
    pub dialect: Dialect,
    pub pool: Pool,
    pub sea: sea_orm::DatabaseConnection,
    /// For SQLite, the file.
    pub url: String,
    pub others: Others,
    _keep: Box<dyn std::any::Any>,
}

diesel::table! {
    doc (id) {
        id -> Integer,
        touched -> Integer,
    }
}

mod entity {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "doc")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub touched: i32,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

impl Connections {
    pub async fn sqlite() -> Self {
        let folder = TempDir::new();
        let file = folder.write("data", "");
        let options = sqlx::sqlite::SqliteConnectOptions::new().filename(&file);
        let options = options.synchronous(sqlx::sqlite::SqliteSynchronous::Off);
        let one = sqlx::sqlite::SqlitePoolOptions::new().max_connections(1);
        let pool = one.connect_with(options).await.unwrap();
        Self {
            dialect: Dialect::Sqlite,
            sea: pool.clone().into(),
            pool: Pool::Sqlite(pool),
            others: Others::Sqlite(diesel::SqliteConnection::establish(&file).unwrap()),
            url: file,
            _keep: Box::new(folder),
        }
    }

    pub async fn postgres(database: Database) -> Self {
        let (server, url): (Server, _) = (database.start(), database.url());
        let pool = PgPool::connect(&url).await.unwrap();
        let (client, driver) = tokio_postgres::connect(&url, tokio_postgres::NoTls)
            .await
            .unwrap();
        tokio::spawn(driver);
        client
            .batch_execute("SET TIME ZONE 'Asia/Tokyo'")
            .await
            .unwrap();
        Self {
            dialect: Dialect::Postgres,
            sea: pool.clone().into(),
            pool: Pool::Postgres(pool),
            others: Others::Postgres(
                AsyncPgConnection::establish(&url).await.unwrap().into(),
                client,
            ),
            url,
            _keep: Box::new((server, database)),
        }
    }

    pub async fn mariadb(database: Database) -> Self {
        let mut connections = Self::mysql(database).await;
        let url = format!(
            "{}?prefer_socket=false",
            connections.url.replace("mysql:", "mariadb:")
        );
        if let Others::MySql(_, own) = &mut connections.others {
            *own = Some(AsyncMariadbConnection::establish(&url).await.unwrap());
        }
        connections
    }

    pub async fn mysql(database: Database) -> Self {
        let (server, url) = (database.start(), database.url());
        let pool = MySqlPool::connect(&url).await.unwrap();
        let on_loopback = format!("{url}?prefer_socket=false");
        Self {
            dialect: Dialect::MySql,
            sea: pool.clone().into(),
            pool: Pool::MySql(pool),
            others: Others::MySql(
                AsyncMysqlConnection::establish(&on_loopback).await.unwrap(),
                None,
            ),
            url,
            _keep: Box::new((server, database)),
        }
    }

    pub fn adapters(&self) -> Vec<Adapter> {
        let all = [
            Adapter::Sqlx,
            Adapter::SeaOrm,
            Adapter::Diesel,
            Adapter::Text,
        ];
        let extra = self.is_mariadb().then_some(Adapter::DieselMariadb);
        all.into_iter().chain(extra).collect()
    }

    pub fn is_mariadb(&self) -> bool {
        matches!(self.others, Others::MySql(_, Some(_)))
    }

    /// The one of three that is for this database.
    pub fn pick<T>(&self, sqlite: T, postgres: T, mysql: T) -> T {
        match self.pool {
            Pool::Sqlite(_) => sqlite,
            Pool::Postgres(_) => postgres,
            Pool::MySql(_) => mysql,
        }
    }

    pub async fn execute(&self, sql: &str) {
        with_pool!(self, |pool| drop(
            sqlx::raw_sql(AssertSqlSafe(sql))
                .execute(pool)
                .await
                .unwrap()
        ));
    }

    /// The first column of `sql`.
    pub async fn numbers(&self, sql: &str) -> Vec<i32> {
        with_pool!(self, |pool| sqlx::query_scalar(AssertSqlSafe(sql))
            .fetch_all(pool)
            .await
            .unwrap())
    }

    pub async fn select(&mut self, adapter: Adapter, condition: &Condition) -> Outcome<Vec<i32>> {
        let mut ids = self.run(adapter, Statement::Select, condition).await?;
        ids.sort_unstable();
        Ok(ids)
    }

    /// Runs `statement` where `id > 0 AND condition AND id < 1000`, so there are values on both sides.
    pub async fn run(
        &mut self,
        adapter: Adapter,
        statement: Statement,
        condition: &Condition,
    ) -> Outcome<Vec<i32>> {
        let start = match statement {
            Statement::Select => "SELECT id FROM doc WHERE id > ",
            Statement::Update => "UPDATE doc SET touched = 1 WHERE id > ",
            Statement::Delete => "DELETE FROM doc WHERE id > ",
        };
        match adapter {
            Adapter::Sqlx => with_pool!(self, |pool| {
                let mut query = QueryBuilder::new(start);
                query.push_bind(0).push(" AND ");
                secure_query::sqlx::push(&mut query, condition);
                query.push(" AND id < ").push_bind(1000);
                Ok(query.build_query_scalar().fetch_all(pool).await?)
            }),
            Adapter::SeaOrm => self.by_sea_orm(statement, condition).await,
            Adapter::Diesel | Adapter::DieselMariadb => {
                self.by_diesel(adapter, statement, condition).await
            }
            Adapter::Text => self.by_text(start, condition).await,
        }
    }

    async fn by_sea_orm(&self, statement: Statement, condition: &Condition) -> Outcome<Vec<i32>> {
        use entity::{Column, Entity};
        use sea_orm::ColumnTrait;

        let all = sea_orm::Condition::all()
            .add(Column::Id.gt(0))
            .add(secure_query::sea_query::expr(condition, self.dialect)?)
            .add(Column::Id.lt(1000));
        match statement {
            Statement::Select => {
                let ids = Entity::find().select_only().column(Column::Id);
                return Ok(ids.filter(all).into_tuple().all(&self.sea).await?);
            }
            Statement::Update => {
                let update = Entity::update_many().col_expr(Column::Touched, 1.into());
                update.filter(all).exec(&self.sea).await?;
            }
            Statement::Delete => _ = Entity::delete_many().filter(all).exec(&self.sea).await?,
        }
        Ok(Vec::new())
    }

    async fn by_diesel(
        &mut self,
        adapter: Adapter,
        statement: Statement,
        condition: &Condition,
    ) -> Outcome<Vec<i32>> {
        let rows = doc::table
            .filter(doc::id.gt(0))
            .filter(secure_query::diesel::expr(condition))
            .filter(doc::id.lt(1000));
        macro_rules! run {
            ($library:ident, $connection:expr $(, $wait:tt)?) => {{
                use $library::RunQueryDsl;
                match statement {
                    Statement::Select => return Ok(rows.select(doc::id).load($connection)$(.$wait)??),
                    Statement::Update => diesel::update(rows).set(doc::touched.eq(1)).execute($connection)$(.$wait)??,
                    Statement::Delete => diesel::delete(rows).execute($connection)$(.$wait)??,
                }
            }};
        }
        match &mut self.others {
            Others::Sqlite(connection) => run!(diesel, connection),
            Others::Postgres(connection, _) => run!(diesel_async, &mut **connection, await),
            Others::MySql(_, Some(connection)) if adapter == Adapter::DieselMariadb => {
                run!(diesel_async, connection, await)
            }
            Others::MySql(connection, _) => run!(diesel_async, connection, await),
        };
        Ok(Vec::new())
    }

    /// tokio-postgres asks the server for the parameters' types, where sqlx tells it.
    async fn by_text(&self, start: &str, condition: &Condition) -> Outcome<Vec<i32>> {
        let [first, second] = self.pick(["?"; 2], ["$1", "$2"], ["?"; 2]);
        let statement = format!("{start}{first} AND {{condition}} AND id < {second}");
        let sql = Sql::new(&statement, condition, self.dialect)?;
        if let Others::Postgres(_, client) = &self.others {
            let params = sql.params().iter().map(|param| -> &(dyn ToSql + Sync) {
                match param {
                    Param::Bool(flag) => flag,
                    Param::Integer(number) => number,
                    Param::Text(text) => text,
                    Param::Bytes(bytes) => bytes,
                }
            });
            let mut all: Vec<&(dyn ToSql + Sync)> = vec![&0, &1000];
            all.extend(params);
            let rows = client.query(sql.text(), &all).await;
            let rows = rows.map_err(|error| format!("{error:?}"))?;
            return Ok(rows.iter().map(|row| row.get(0)).collect());
        }
        with_pool!(self, |pool| {
            let query = sqlx::query_scalar(AssertSqlSafe(sql.text())).bind(0);
            let query = sql
                .params()
                .iter()
                .fold(query, |query, param| query.bind(param));
            Ok(query.bind(1000).fetch_all(pool).await?)
        })
    }
}
