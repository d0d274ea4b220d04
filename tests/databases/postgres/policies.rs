//! What a caller can read and write.

use secure_postgres::denial;
use secure_runtime::{Authentication, DenialKind, SecurityContext};
use secure_testkit::Log;

use crate::fixture::{Shop, docs, docs_of, execute, numbers, policies};
use crate::model::{user, with_role};

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_query_with_no_where_gives_the_rows_of_its_caller() {
    let shop = Shop::migrated().await;
    let pool = &shop.pool(&policies()).await;
    for id in 1..=3 {
        assert_eq!(user(id).scope(docs(pool)).await, docs_of(id));
    }
    assert_eq!(
        SecurityContext::new(Authentication::anonymous())
            .scope(docs(pool))
            .await,
        [5]
    );
    // A job has no id, so any block may mean it.
    assert_eq!(
        with_role("AUDITOR").scope(docs(pool)).await,
        [1, 2, 3, 4, 5]
    );
    assert_eq!(
        user(2)
            .scope(numbers(pool, "SELECT id FROM folder ORDER BY id"))
            .await,
        [11, 12]
    );
    assert_eq!(
        user(1).scope(numbers(pool, "SELECT doc FROM block")).await,
        [0; 0]
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn with_no_context_no_row_is_seen_or_written() {
    let shop = Shop::migrated().await;
    let pool = &shop.pool(&policies()).await;
    assert_eq!(docs(pool).await, [0; 0], "not even a public one");
    assert_eq!(execute(pool, "UPDATE doc SET title = ''").await.unwrap(), 0);
    assert_eq!(execute(pool, "DELETE FROM doc").await.unwrap(), 0);
    let refused = execute(pool, "INSERT INTO doc VALUES (7, 1)")
        .await
        .unwrap_err();
    assert_eq!(denial(&refused).unwrap().kind(), DenialKind::NoContext);
    assert_eq!(
        shop.all("SELECT count(*) FROM doc WHERE title = 'secret'")
            .await,
        [6]
    );
    assert_eq!(numbers(pool, "SELECT id FROM country").await, [34]);
    assert_eq!(docs(&mut shop.as_role("app").await).await, [0; 0]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_write_with_no_where_needs_the_rule_for_reading_too() {
    let shop = Shop::migrated().await;
    let pool = &shop.pool(&policies()).await;
    assert_eq!(
        user(1)
            .scope(execute(pool, "UPDATE doc SET title = 'new'"))
            .await
            .unwrap(),
        1
    );
    assert_eq!(
        shop.all("SELECT id FROM doc WHERE title = 'new'").await,
        [1]
    );
    assert_eq!(
        with_role("JANITOR")
            .scope(execute(pool, "DELETE FROM doc"))
            .await
            .unwrap(),
        1
    );
    assert_eq!(
        shop.all("SELECT id FROM doc ORDER BY id").await,
        [1, 2, 3, 4, 6]
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_refused_write_is_an_audited_denial_and_changes_nothing() {
    let (shop, log) = (Shop::migrated().await, Log::capture());
    let pool = &shop.pool(&policies()).await;
    for sql in [
        "UPDATE doc SET owner = 2 WHERE id = 1",
        "UPDATE doc SET id = 6",
        "INSERT INTO doc VALUES (7, 1), (8, 2)",
        "INSERT INTO doc VALUES (3, 1) ON CONFLICT (id) DO UPDATE SET owner = 1",
        "INSERT INTO share VALUES (2, 1)",
        "INSERT INTO block VALUES (1, 2)",
    ] {
        let denied = user(1)
            .scope(async { denial(&execute(pool, sql).await.unwrap_err()) })
            .await;
        assert_eq!(
            denied.map(|it| it.kind()),
            Some(DenialKind::Forbidden),
            "{sql}"
        );
    }
    assert_eq!(
        shop.all("SELECT owner FROM doc ORDER BY id").await,
        [1, 2, 2, 2, 2, 1]
    );
    assert_eq!(
        shop.all("SELECT doc FROM share UNION ALL SELECT doc FROM block")
            .await,
        [3, 6]
    );
    let is_event = |line: &str| {
        [
            "secure::audit",
            "function=\"table block\"",
            "user=\"user1\"",
            "outcome=\"denied\"",
        ]
        .iter()
        .all(|it| line.contains(it))
    };
    assert!(log.text().lines().any(is_event), "{}", log.text());
    assert_eq!(
        user(1)
            .scope(execute(pool, "INSERT INTO share VALUES (1, 3)"))
            .await
            .unwrap(),
        1
    );
    assert_eq!(user(3).scope(docs(pool)).await, [1, 5]);
    assert_eq!(
        user(3)
            .scope(execute(pool, "DELETE FROM share"))
            .await
            .unwrap(),
        0,
        "it has no rule"
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_duplicate_key_and_a_missing_grant_are_no_denials() {
    let shop = Shop::migrated().await;
    let pool = &shop.pool(&policies()).await;
    for sql in [
        "INSERT INTO doc VALUES (2, 1)",
        "TRUNCATE doc",
        "SELECT 'new row violates row-level security policy'::integer",
    ] {
        assert!(
            denial(&user(1).scope(execute(pool, sql)).await.unwrap_err()).is_none(),
            "{sql}"
        );
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_caller_with_thousands_of_keys_gets_all_their_rows_and_no_more() {
    let shop = Shop::migrated().await;
    let many = "INSERT INTO folder SELECT n, 13, 9 FROM generate_series(100, 2099) n;
        INSERT INTO doc SELECT n, 9, n FROM generate_series(100, 20099) n;
        INSERT INTO share SELECT n, 4 FROM generate_series(10000, 12499) n;
        INSERT INTO block SELECT n, 4 FROM generate_series(11000, 12199) n; ANALYZE";
    shop.run("owner", many).await;
    let pool = &shop.pool(&policies()).await;
    assert_eq!(
        user(3).scope(docs(pool)).await,
        Vec::from_iter([5].into_iter().chain(100..2100))
    );
    assert_eq!(
        user(4).scope(docs(pool)).await,
        Vec::from_iter([5].into_iter().chain(10000..11000).chain(12200..12500))
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_list_uses_the_indexes_and_no_jit() {
    let shop = Shop::migrated().await;
    shop.run(
        "owner",
        "INSERT INTO doc SELECT n, n, n FROM generate_series(100, 200000) n; ANALYZE",
    )
    .await;
    let pool = &shop.pool(&policies()).await;
    let plan: Vec<String> = user(1)
        .scope(sqlx::query_scalar("EXPLAIN SELECT count(*) FROM doc").fetch_all(pool))
        .await
        .unwrap();
    assert!(
        plan.iter()
            .any(|line| line.contains("Bitmap Heap Scan on doc")),
        "{plan:#?}"
    );
    assert_eq!(
        numbers(
            pool,
            "SELECT 1::bigint WHERE current_setting('jit') = 'off'"
        )
        .await,
        [1]
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_row_lock_needs_the_rule_for_updating_and_a_returned_row_that_for_reading() {
    let shop = Shop::migrated().await;
    let pool = &shop.pool(&policies()).await;
    for lock in [
        "SELECT id FROM doc FOR UPDATE",
        "SELECT id FROM doc FOR SHARE",
    ] {
        assert_eq!(user(1).scope(numbers(pool, lock)).await, [1]);
    }
    for end in ["RETURNING doc", "ON CONFLICT (who, doc) DO NOTHING"] {
        let refused = user(1)
            .scope(execute(
                pool,
                &format!("INSERT INTO share VALUES (1, 3) {end}"),
            ))
            .await;
        assert!(denial(&refused.unwrap_err()).is_some(), "{end}");
    }
    assert_eq!(shop.all("SELECT doc FROM share").await, [3]);
}
