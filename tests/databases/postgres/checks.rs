//! `condition()`, `require_in` and `db` see a table whole, or fail.

use std::sync::atomic::{AtomicBool, Ordering};

use secure_query::{CheckError, Condition, Table};
use secure_runtime::{rule, secured};
use sqlx::{PgPool, QueryBuilder};

use crate::fixture::{Shop, docs_of, execute, policies};
use crate::model::{Block, Doc, may_read, user};

#[rule(
    "isAuthenticated() and !Block::any(|b| b.doc == #id and b.who == principal.id)",
    query
)]
fn is_not_blocked(id: i64);

#[secured(access = "Doc::any(|d| d.id == #id and !@may_read(d))", db = "#pool")]
async fn ask_for_access(pool: &PgPool, id: i64, has_run: &AtomicBool) -> Result<(), CheckError> {
    has_run.store(true, Ordering::SeqCst);
    Ok(())
}

async fn among_ids(pool: &PgPool, condition: &Condition) -> sqlx::Result<Vec<i64>> {
    let mut query = QueryBuilder::new("SELECT id FROM generate_series(5::bigint, 7) id WHERE ");
    secure_query::sqlx::push(&mut query, condition);
    query.build_query_scalar().fetch_all(pool).await
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn they_see_the_rows_that_a_policy_hides() {
    let shop = Shop::migrated().await;
    let (pool, has_run) = (&shop.pool(&policies()).await, &AtomicBool::default());
    let work = async {
        assert_eq!(
            among_ids(pool, &is_not_blocked::condition().unwrap())
                .await
                .unwrap(),
            [5, 7]
        );
        assert!(matches!(
            is_not_blocked::require_in(pool, 6).await,
            Err(CheckError::Denied(_))
        ));
        assert!(matches!(
            ask_for_access(pool, 3, has_run).await,
            Err(CheckError::Denied(_))
        ));
        assert!(!has_run.load(Ordering::SeqCst));
        ask_for_access(pool, 6, has_run).await.unwrap();
        let mut query = QueryBuilder::new("SELECT id FROM doc WHERE ");
        secure_query::sqlx::push(&mut query, &may_read::condition().unwrap());
        let found: Vec<i64> = query
            .push(" ORDER BY id")
            .build_query_scalar()
            .fetch_all(pool)
            .await
            .unwrap();
        assert_eq!(found, docs_of(1));
        let mut explain = QueryBuilder::new("EXPLAIN SELECT id FROM doc WHERE ");
        secure_query::sqlx::push(&mut explain, &may_read::condition().unwrap());
        let plan: Vec<String> = explain.build_query_scalar().fetch_all(pool).await.unwrap();
        assert!(
            !plan.concat().contains("Function Scan"),
            "no index could serve it: {plan:#?}"
        );
    };
    user(1).scope(work).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn what_they_read_through_has_only_the_columns_of_rules_and_is_closed_to_other_roles() {
    let shop = Shop::migrated().await;
    shop.run("test", "CREATE ROLE stranger LOGIN; GRANT SELECT ON folder TO stranger; REVOKE SELECT ON doc FROM app").await;
    let (app, stranger) = (
        &mut shop.as_role("app").await,
        &mut shop.as_role("stranger").await,
    );
    let names = "SELECT relname::text FROM pg_class WHERE relname LIKE 'doc\\_%' AND relkind = 'v'";
    let view: String = sqlx::query_scalar(names)
        .fetch_one(&mut *app)
        .await
        .unwrap();
    assert!(
        execute(&mut *app, &format!("TABLE secure_private.{view}"))
            .await
            .is_err()
    );
    let names = "SELECT oid::regprocedure::text FROM pg_proc WHERE proname LIKE 'doc\\_%'";
    let function: String = sqlx::query_scalar(names)
        .fetch_one(&mut *app)
        .await
        .unwrap();
    assert_eq!(
        execute(&mut *app, &format!("SELECT owner FROM {function}"))
            .await
            .unwrap(),
        6
    );
    assert!(
        execute(app, &format!("SELECT title FROM {function}"))
            .await
            .is_err()
    );
    assert!(
        execute(stranger, &format!("SELECT owner FROM {function}"))
            .await
            .is_err()
    );
}

/// No `Policies` of this program has it.
#[derive(Table)]
#[table(name = "ban")]
struct Ban {
    doc: i64,
}

#[rule("isAuthenticated() and !Ban::any(|b| b.doc == #id)", query)]
fn is_not_banned(id: i64);

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn they_fail_where_row_security_of_your_own_hides_rows() {
    let shop = Shop::empty().await;
    shop.run(
        "owner",
        "CREATE TABLE ban AS SELECT 6::bigint AS doc; GRANT SELECT ON ban TO app",
    )
    .await;
    let pool = &PgPool::connect(&shop.url("app")).await.unwrap();
    let condition = &user(1).sync_scope(is_not_banned::condition).unwrap();
    assert_eq!(among_ids(pool, condition).await.unwrap(), [5, 7]);
    shop.run("owner", "ALTER TABLE ban ENABLE ROW LEVEL SECURITY")
        .await;
    assert!(
        among_ids(pool, condition)
            .await
            .unwrap_err()
            .to_string()
            .contains("hidden by row security")
    );
    assert!(matches!(
        user(1).scope(is_not_banned::allows_in(pool, 6)).await,
        Err(CheckError::Database(_))
    ));
}
