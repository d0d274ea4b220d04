//! A caller for one transaction: behind PgBouncer, and in other libraries.

use diesel::QueryDsl;
use diesel_async::{AsyncConnection, AsyncPgConnection, RunQueryDsl};
use sea_orm::{ConnectionTrait, DatabaseConnection, TransactionTrait};
use secure_postgres::diesel_denial;
use secure_testkit::PgBouncer;
use sqlx::PgPool;
use sqlx::postgres::PgPoolOptions;

use crate::fixture::{Shop, docs, docs_of, execute, policies};
use crate::model::user;

type Error = Box<dyn std::error::Error + Send + Sync>;

fn url_of(bouncer: &PgBouncer) -> String {
    format!("postgres://app@127.0.0.1:{}/shop", bouncer.port)
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL's programs and pgbouncer on PATH"]
async fn connect_refuses_a_pooler() {
    let shop = Shop::migrated().await;
    for ignored in ["extra_float_digits", "extra_float_digits, options"] {
        let bouncer = PgBouncer::start(&shop.database, "app", ignored);
        let error = policies()
            .connect(PgPoolOptions::new(), url_of(&bouncer))
            .await
            .unwrap_err();
        assert!(
            error.to_string().contains("goes through a pooler"),
            "{error}"
        );
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL's programs and pgbouncer on PATH"]
async fn behind_a_pooler_each_transaction_has_its_own_caller() {
    let shop = Shop::migrated().await;
    let bouncer = PgBouncer::start(&shop.database, "app", "extra_float_digits");
    let pool = PgPool::connect(&url_of(&bouncer)).await.unwrap();
    let db = policies().verify(&pool).await.unwrap();
    let tasks = (0..6).map(|number| {
        let (db, pool, id) = (db.clone(), pool.clone(), 1 + number % 3);
        tokio::spawn(user(id).scope(async move {
            for turn in 0..40 {
                let mut transaction = db.begin().await.unwrap();
                assert_eq!(docs(&mut *transaction).await, docs_of(id));
                match turn % 2 {
                    0 => transaction.commit().await.unwrap(),
                    _ => drop(transaction),
                }
                assert_eq!(execute(&pool, "TABLE doc").await.unwrap(), 0);
            }
        }))
    });
    for task in Vec::from_iter(tasks) {
        task.await.unwrap();
    }
    shop.run("owner", "ALTER TABLE doc DISABLE ROW LEVEL SECURITY")
        .await;
    assert!(policies().verify(&pool).await.is_err());
}

diesel::table! { doc (id) { id -> BigInt } }

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn diesel_and_sea_orm_enter_a_transaction_of_their_own() {
    let shop = Shop::migrated().await;
    let pool = PgPool::connect(&shop.url("app")).await.unwrap();
    let db = &policies().verify(&pool).await.unwrap();
    let ids = || doc::table.select(doc::id).order(doc::id);
    let read = async |connection: &mut AsyncPgConnection| {
        db.enter(&mut *connection).await?;
        Ok::<Vec<i64>, Error>(ids().load(connection).await?)
    };
    let connection = &mut AsyncPgConnection::establish(&shop.url("app"))
        .await
        .unwrap();
    assert_eq!(
        user(1).scope(connection.transaction(read)).await.unwrap(),
        docs_of(1)
    );
    assert_eq!(ids().load::<i64>(connection).await.unwrap(), [0; 0]);
    assert!(
        user(1).scope(read(connection)).await.is_err(),
        "it is in no transaction"
    );
    let as_owner = &mut AsyncPgConnection::establish(&shop.url("owner"))
        .await
        .unwrap();
    assert!(user(1).scope(as_owner.transaction(read)).await.is_err());
    let refused = diesel::sql_query("INSERT INTO doc VALUES (7, 1)")
        .execute(connection)
        .await;
    assert!(diesel_denial(&refused.unwrap_err()).is_some());
    let duplicate = diesel::sql_query("INSERT INTO doc VALUES (1, 1)")
        .execute(as_owner)
        .await;
    assert!(diesel_denial(&duplicate.unwrap_err()).is_none());

    let transaction = DatabaseConnection::from(pool).begin().await.unwrap();
    user(2).scope(db.enter(&transaction)).await.unwrap();
    assert_eq!(
        transaction
            .execute_unprepared("DELETE FROM doc")
            .await
            .unwrap()
            .rows_affected(),
        4
    );
}
