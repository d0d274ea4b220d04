//! No query runs as another caller.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use sea_orm::{ConnectionTrait, DatabaseConnection};
use secure_postgres::Hooks;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{Acquire, PgPool};
use tokio::time::{sleep, timeout};

use crate::fixture::{Shop, docs, docs_of, execute, policies};
use crate::model::user;

async fn pool_of(shop: &Shop, options: PgPoolOptions) -> PgPool {
    policies().connect(options, shop.url("app")).await.unwrap()
}

async fn until_idle(pool: &PgPool, count: usize) {
    let wait = async {
        while pool.num_idle() < count {
            sleep(Duration::from_millis(2)).await;
        }
    };
    timeout(Duration::from_secs(60), wait).await.unwrap();
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn callers_who_cancel_at_any_moment_never_get_each_others_rows() {
    let shop = Shop::migrated().await;
    let pool = pool_of(
        &shop,
        PgPoolOptions::new().max_connections(3).min_connections(2),
    )
    .await;
    let tasks = (0..9).map(|number| {
        let (pool, id) = (pool.clone(), 1 + number % 3);
        tokio::spawn(user(id).scope(async move {
            for turn in 0..40 {
                let cancelled = async {
                    let mut transaction = pool.begin().await.unwrap();
                    execute(&mut *transaction, "SELECT pg_sleep(0.002)")
                        .await
                        .unwrap();
                    assert_eq!(docs(&mut *transaction).await, docs_of(id));
                };
                let _ = timeout(Duration::from_millis(turn % 20), cancelled).await;
                assert_eq!(docs(&pool).await, docs_of(id));
                if let Some(mut idle) = pool.try_acquire() {
                    assert_eq!(docs(&mut *idle).await, [0; 0]);
                }
            }
        }))
    });
    for task in Vec::from_iter(tasks) {
        task.await.unwrap();
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn an_idle_connection_has_no_caller_whoever_made_the_pool() {
    let shop = Shop::migrated().await;
    let pool = &user(1)
        .scope(pool_of(&shop, PgPoolOptions::new().min_connections(3)))
        .await;
    assert_eq!(user(1).scope(docs(pool)).await, docs_of(1));
    until_idle(pool, 3).await;
    let mut held = Vec::from_iter(std::iter::from_fn(|| pool.try_acquire()));
    for connection in &mut held {
        assert_eq!(user(2).scope(docs(&mut **connection)).await, [0; 0]);
    }
    assert!(held.len() >= 3);
    drop(held);
    until_idle(pool, 3).await;
    assert_eq!(
        docs(&mut *pool.try_begin().await.unwrap().unwrap()).await,
        [0; 0]
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_leaked_transaction_does_not_bring_its_caller_back() {
    let shop = Shop::migrated().await;
    let pool = &pool_of(&shop, PgPoolOptions::new().max_connections(1)).await;
    for leak in ["BEGIN", "BEGIN; SELECT 1 / 0", ""] {
        let mut connection = user(1).scope(pool.acquire()).await.unwrap();
        match leak {
            "" => std::mem::forget(connection.begin().await.unwrap()),
            _ => _ = execute(&mut *connection, leak).await,
        }
        drop(connection);
        while pool.size() > 0 && pool.num_idle() == 0 {
            sleep(Duration::from_millis(2)).await;
        }
        if let Some(mut idle) = pool.try_acquire() {
            execute(&mut *idle, "ROLLBACK").await.unwrap();
            assert_eq!(docs(&mut *idle).await, [0; 0], "{leak}");
        }
        let mut next = user(2).scope(pool.acquire()).await.unwrap();
        execute(&mut *next, "ROLLBACK").await.unwrap();
        assert_eq!(docs(&mut *next).await, docs_of(2), "{leak}");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn your_own_hooks_and_options_are_kept() {
    let shop = Shop::migrated().await;
    let rows_seen = Arc::new([(); 2].map(|()| AtomicUsize::new(usize::MAX)));
    let [acquired, released] = [(); 2].map(|()| rows_seen.clone());
    let hooks = Hooks::default()
        .after_connect(|connection, _| {
            Box::pin(async move { execute(connection, "SET work_mem = '7MB'").await.map(drop) })
        })
        .before_acquire(move |connection, _| {
            let seen = acquired.clone();
            Box::pin(async move {
                seen[0].store(docs(connection).await.len(), Ordering::SeqCst);
                Ok(true)
            })
        })
        .after_release(move |connection, _| {
            let seen = released.clone();
            Box::pin(async move {
                seen[1].store(docs(connection).await.len(), Ordering::SeqCst);
                Ok(true)
            })
        });
    let options = shop
        .url("app")
        .parse::<PgConnectOptions>()
        .unwrap()
        .options([("statement_timeout", "9s")]);
    let pool = &policies()
        .connect_with(PgPoolOptions::new().max_connections(1), options, hooks)
        .await
        .unwrap();
    let kept = "SELECT FROM doc WHERE current_setting('work_mem') = '7MB' AND current_setting('statement_timeout') = '9s'";
    assert_eq!(user(1).scope(execute(pool, kept)).await.unwrap(), 4);
    until_idle(pool, 1).await;
    assert_eq!(
        rows_seen.each_ref().map(|it| it.load(Ordering::SeqCst)),
        [0, 0]
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn sea_orm_runs_on_the_pool() {
    let shop = Shop::migrated().await;
    let db = DatabaseConnection::from(shop.pool(&policies()).await);
    let changed = user(1)
        .scope(db.execute_unprepared("UPDATE doc SET title = ''"))
        .await;
    assert_eq!(changed.unwrap().rows_affected(), 1);
    let refused = user(1)
        .scope(db.execute_unprepared("UPDATE doc SET owner = 2"))
        .await
        .unwrap_err();
    let sea_orm::DbErr::Exec(sea_orm::RuntimeErr::SqlxError(inner)) = &refused else {
        panic!("{refused:?}")
    };
    assert!(secure_postgres::denial(inner).is_some());
}
