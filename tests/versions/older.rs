//! The manual's ways round, in a service with older libraries. `.ci/versions` makes its package.

#![deny(warnings)]

use axum::body::Body;
use axum::http::Request;
use axum::routing::get;
use sea_orm::{ConnectionTrait, EntityTrait};
use secure_runtime::{Authentication, SecurityContext, rule};
use secure_web::SecurityLayer;
use tower::ServiceExt;

include!("../manual.rs");

const SCHEMA: &str = "CREATE TABLE doc (id INTEGER, owner TEXT);
    INSERT INTO doc VALUES (1, 'ana'), (2, 'bob')";

#[derive(secure_query::Table)]
#[table(name = "doc")]
struct Doc {
    id: i64,
    owner: String,
}

#[rule("Doc::any(|d| d.id == #doc.id and d.owner == principal)", query)]
fn may_read(doc: &Doc);

mod entity {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, DeriveEntityModel)]
    #[sea_orm(table_name = "doc")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
    }

    #[derive(Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

diesel::table! { doc (id) { id -> BigInt } }

fn ana() -> SecurityContext {
    SecurityContext::new(Authentication::builder("ana").build())
}

fn of_ana() -> Condition {
    ana().sync_scope(may_read::condition).unwrap()
}

#[tokio::test]
async fn sqlx_0_8_and_sea_orm_1_1_select_only_the_callers_rows() {
    let db = sea_orm::Database::connect("sqlite::memory:").await.unwrap();
    db.execute_unprepared(SCHEMA).await.unwrap();
    let pool = db.get_sqlite_connection_pool();
    assert_eq!(with_sqlx(pool, &of_ana()).await.unwrap(), [1]);
    let query = with_sea_orm(entity::Entity::find(), &of_ana()).unwrap();
    let rows = query.all(&db).await.unwrap();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.id)), [1]);
}

#[tokio::test]
async fn a_second_pool_checks_one_row() {
    let pool = sqlx09::SqlitePool::connect("sqlite::memory:")
        .await
        .unwrap();
    sqlx09::raw_sql(SCHEMA).execute(&pool).await.unwrap();
    for id in [1, 2] {
        let owner = String::new();
        let doc = Doc { id, owner };
        let checked = ana().scope(async { may_read::require_in(&pool, &doc).await });
        assert_eq!(checked.await.is_ok(), id == 1);
    }
}

#[test]
fn diesel_2_2_selects_only_the_callers_rows() {
    use diesel::connection::SimpleConnection;
    use diesel::{Connection, QueryDsl, RunQueryDsl};

    let mut db = diesel::SqliteConnection::establish(":memory:").unwrap();
    db.batch_execute(SCHEMA).unwrap();
    let query = doc::table.filter(secure_query::diesel::expr(&of_ana()));
    assert_eq!(query.select(doc::id).load::<i64>(&mut db).unwrap(), [1]);
}

fn security() -> SecurityLayer {
    let mock = secure_mock::Mock::builder().build().unwrap();
    let layer = SecurityLayer::builder().wrapper(mock);
    let layer = layer.session_store(tower_sessions::MemoryStore::default());
    layer.rule("/**", "permitAll").build().unwrap()
}

#[tokio::test]
async fn the_session_and_the_store_of_tower_sessions_0_14_work() {
    let store = async |session: tower_sessions::Session| session.insert("a", 1).await.unwrap();
    let app = security().protect(axum::Router::new().route("/", get(store)));
    let response = app.oneshot(Request::new(Body::empty())).await.unwrap();
    assert!(response.status() == 200 && response.headers().contains_key("set-cookie"));
}

/// The layer learns of the nesting from what `http` prints, and this has the newest `http`.
#[tokio::test]
async fn axum_0_7_works_from_the_outermost_router_only() {
    use axum07::{Extension, Router, routing::get};

    let inner = || Router::new().route("/b", get(async |_: Extension<secure_web::Session>| ()));
    for (app, status) in [
        (Router::new().nest("/a", inner()).layer(security()), 200),
        (Router::new().nest("/a", inner().layer(security())), 500),
    ] {
        let request = Request::get("/a/b").body(Body::empty()).unwrap();
        assert_eq!(app.oneshot(request).await.unwrap().status(), status);
    }
}
