//! The same checks on each real database.

use std::time::Duration;

use secure_sql::{SqlPool, SqlStore, SqlStoreBuilder};
use secure_testkit::{App, Database, Server};
use secure_web::Settings;
use secure_web::wrapper::{StoredUser, UserQuery, UserStore};
use secure_xlnets::stand_in::{StandIn, StandInUser};
use sqlx::AssertSqlSafe;
use sqlx::pool::PoolOptions;

const SCHEMA: &str = "
    CREATE TABLE citizen (name VARCHAR(40), dni CHAR(9), post CHAR(12), role CHAR(12), age INTEGER);
    INSERT INTO citizen VALUES
        ('IÑAKI O''NEIL', '00000000T', 'Gestor      ', 'READER      ', 1),
        ('IÑAKI O''NEIL', '00000000T', NULL, 'GESTIÓN', 1),
        ('IÑAKI O''NEIL', '00000000T', ' ', NULL, 1),
        ('LUIS STRAUSS', '00000002W', NULL, 'EDITOR', 1),
        ('Begoña', '00000003a', NULL, 'BANNED', 1),
        ('TWICE', '00000001R', 'a', NULL, 1),
        ('TWICE', '00000001R', 'b', NULL, 1);";

fn query(columns: &str, [name, dni]: [&str; 2]) -> String {
    format!("SELECT {columns} FROM citizen WHERE name = {name} AND dni = {dni}")
}

async fn check(pool: impl SqlPool + Clone, marks: [&str; 2]) -> SqlStore {
    let table = format!(
        "[wrapper.sql]\nposition_query = '{}'\nauthorities_query = '{}'",
        query("post", marks),
        query("role", marks)
    );
    let builder =
        SqlStoreBuilder::from_settings(&Settings::parse("s.toml", &table).unwrap()).unwrap();
    for (bad, expected) in [
        (query("nothing", marks), "cannot be prepared"),
        (query("post, role", marks), "it has 2 and 2"),
        (query("post", [marks[0], "'x'"]), "it has 1 and 1"),
    ] {
        let error = builder
            .clone()
            .position_query(bad)
            .build(pool.clone())
            .await
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("`position_query`") && error.contains(expected),
            "{error}"
        );
    }

    let store = builder.build(pool).await.unwrap();
    let found = store
        .lookup(&UserQuery::new("Iñaki o'Neil", Some("00000000t")))
        .await
        .unwrap();
    assert_eq!(
        found,
        StoredUser::new()
            .with_position("Gestor")
            .with_roles(["READER", "GESTIÓN"])
    );
    for (name, dni) in [
        ("Iñaki o'Neil", Some("00000001R")),
        ("Iñaki o'Neil", None),
        ("' OR 1=1 --", Some("' OR ''='")),
    ] {
        assert_eq!(
            store.lookup(&UserQuery::new(name, dni)).await.unwrap(),
            StoredUser::new()
        );
    }
    let error = store
        .lookup(&UserQuery::new("twice", Some("00000001R")))
        .await
        .unwrap_err();
    assert!(error.to_string().contains("more than one position"));
    store
}

/// A citizen gets their role from the database, 503 while it is down, and the role again after.
async fn check_outage(store: SqlStore, server: Server, restart: impl FnOnce() -> Server) {
    let stand_in = StandIn::start(0, [StandInUser::citizen("00000000T", "Iñaki", "O'Neil")])
        .await
        .unwrap();
    let app = App::behind(
        stand_in
            .wrapper()
            .application("X21A")
            .store(store)
            .build()
            .unwrap(),
    );
    let mut citizen = app.client();
    citizen
        .cookies
        .extend(stand_in.log_in("00000000T").unwrap());
    assert_eq!(citizen.get("/orders").await.status, 200);
    drop(server);
    assert_eq!((citizen.get("/orders").await.status, app.runs()), (503, 1));
    let _server = restart();
    assert_eq!(citizen.get("/orders").await.status, 200);
}

async fn refuses_a_number(pool: impl SqlPool, marks: [&str; 2]) {
    let error = SqlStore::builder()
        .position_query(query("age", marks))
        .build(pool)
        .await
        .unwrap_err();
    assert!(error.to_string().contains("add a cast"), "{error}");
}

async fn sqlite_pool() -> sqlx::SqlitePool {
    let pool = PoolOptions::<sqlx::Sqlite>::new()
        .max_connections(1)
        .connect("sqlite::memory:")
        .await
        .unwrap();
    sqlx::raw_sql(SCHEMA).execute(&pool).await.unwrap();
    pool
}

async fn roles(store: &SqlStore, name: &str, dni: &str) -> Vec<String> {
    let found = store.lookup(&UserQuery::new(name, Some(dni))).await;
    found.unwrap().roles().to_vec()
}

/// With the keys as UDA's guide spells them.
async fn uda_store() -> SqlStore {
    let [position, role] = ["post", "role"].map(|column| query(column, ["?", "?"]));
    let table = format!(
        "[wrapper.sql]\npositionByUserDataQuery = '{position}'\nauthoritiesByUserDataQuery = '{role}'"
    );
    let builder = SqlStoreBuilder::from_settings(&Settings::parse("s.toml", &table).unwrap());
    builder.unwrap().build(sqlite_pool().await).await.unwrap()
}

#[tokio::test]
async fn upper_case_gives_nobody_the_roles_of_another_name() {
    let store = uda_store().await;
    assert_eq!(roles(&store, "luis Strauss", "00000002w").await, ["EDITOR"]);
    for name in ["luıs strauss", "luiſ strauss", "luis strauß", "luis ﬆrauss"] {
        assert!(roles(&store, name, "00000002w").await.is_empty(), "{name}");
    }
}

#[tokio::test]
async fn without_upper_case_a_name_is_found_as_typed() {
    let settings = Settings::parse("v1.toml", include_str!("settings-v1.toml")).unwrap();
    let builder = SqlStoreBuilder::from_settings(&settings).unwrap();
    let store = builder.build(sqlite_pool().await).await.unwrap();
    assert_eq!(roles(&store, "Begoña", "00000003a").await, ["BANNED"]);
    assert!(roles(&store, "luis strauss", "00000002W").await.is_empty());
}

#[tokio::test]
async fn sqlite() {
    let pool = sqlite_pool().await;
    check(pool.clone(), ["?", "?"]).await;

    let endless = "WITH RECURSIVE n(x) AS (SELECT ? UNION ALL SELECT ? FROM n) SELECT x FROM n";
    let builder = SqlStore::builder().position_query(query("post", ["?", "?"]));
    assert!(
        builder
            .clone()
            .build(pool.clone())
            .await
            .unwrap_err()
            .to_string()
            .contains("`authorities_query` is missing")
    );
    let store = builder
        .authorities_query(endless)
        .build(pool)
        .await
        .unwrap();
    assert!(
        store
            .lookup(&UserQuery::new("a", None))
            .await
            .unwrap_err()
            .to_string()
            .contains("more than 10000 rows")
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's initdb and postgres on PATH"]
async fn postgres() {
    let database = Database::postgres();
    let start = || database.start();
    let server = start();
    let options = PoolOptions::<sqlx::Postgres>::new().acquire_timeout(Duration::from_secs(5));
    let pool = options.connect(&database.url()).await.unwrap();
    sqlx::raw_sql(SCHEMA).execute(&pool).await.unwrap();
    refuses_a_number(pool.clone(), ["$1", "$2"]).await;

    let casting = SqlStore::builder().position_query(query("post", ["$1", "$2::text::int::text"]));
    let casting = casting
        .authorities_query(query("role", ["$1", "$2"]))
        .build(pool.clone())
        .await
        .unwrap();
    let error = casting
        .lookup(&UserQuery::new("twice", Some("00000001R")))
        .await
        .unwrap_err();
    assert_eq!(error.to_string(), "`position_query` failed with code 22P02");

    check_outage(check(pool, ["$1", "$2"]).await, server, start).await;
}

#[tokio::test]
#[ignore = "needs mariadb-install-db and mariadbd"]
async fn mariadb() {
    let database = Database::mariadb();
    let start = || database.start();
    let server = start();
    let options = PoolOptions::<sqlx::MySql>::new().acquire_timeout(Duration::from_secs(5));
    let pool = options.connect(&database.url()).await.unwrap();
    sqlx::raw_sql(SCHEMA).execute(&pool).await.unwrap();
    refuses_a_number(pool.clone(), ["?", "?"]).await;
    check_outage(check(pool, ["?", "?"]).await, server, start).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL's initdb and postgres on PATH"]
async fn citext_ignores_case_on_every_connection() {
    let database = Database::postgres();
    let _server = database.start();
    let options = PoolOptions::<sqlx::Postgres>::new().max_connections(1);
    let pool = options.connect(&database.url()).await.unwrap();
    let schema = SCHEMA.replace("name VARCHAR(40)", "name CITEXT");
    let schema = format!("CREATE EXTENSION citext; {schema} UPDATE citizen SET name = lower(name)");
    sqlx::raw_sql(AssertSqlSafe(schema))
        .execute(&pool)
        .await
        .unwrap();
    let [position, role] = ["post", "role"].map(|column| query(column, ["$1", "$2"]));
    let builder = SqlStore::builder()
        .position_query(position)
        .authorities_query(&role);
    let store = builder.build(pool.clone()).await.unwrap();

    // The connection that checked the queries, a new one, and one where the application ran the same text.
    for is_used_first in [false, false, true] {
        if is_used_first {
            let own = sqlx::query(AssertSqlSafe(role.clone())).bind("a").bind("b");
            own.execute(&pool).await.unwrap();
        }
        assert_eq!(roles(&store, "Luis Strauss", "00000002W").await, ["EDITOR"]);
        pool.acquire().await.unwrap().close().await.unwrap();
    }
}

#[tokio::test]
#[ignore = "needs mariadb-install-db and mariadbd"]
async fn a_binary_collation_keeps_names_apart_on_mariadb() {
    let database = Database::mariadb();
    let _server = database.start();
    let pool = sqlx::MySqlPool::connect(&database.url()).await.unwrap();
    sqlx::raw_sql(SCHEMA).execute(&pool).await.unwrap();
    for (name, accented) in [("?", &["EDITOR"][..]), ("? COLLATE utf8mb4_bin", &[])] {
        let builder = SqlStore::builder()
            .position_query(query("post", [name, "?"]))
            .authorities_query(query("role", [name, "?"]));
        let store = builder.build(pool.clone()).await.unwrap();
        assert_eq!(roles(&store, "luis strauss", "00000002W").await, ["EDITOR"]);
        assert_eq!(roles(&store, "luís strauss", "00000002W").await, accented);
    }
}
