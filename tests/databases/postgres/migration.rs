use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use secure_postgres::Policies;
use secure_query::Table;
use secure_runtime::rule;
use secure_testkit::{TempDir, run};

use crate::fixture::{Shop, docs, docs_of, execute, policies, policies_in};
use crate::model::{SCHEMA, user};

#[derive(Table)]
#[table(name = "doc", read = is_by_another)]
struct NextDoc {
    owner: i64,
}

#[rule("#doc.owner != principal.id", query)]
fn is_by_another(doc: &NextDoc);

#[derive(Table)]
#[table(name = "tag", read = is_anybody)]
struct NextTag {}

#[rule("isAuthenticated()", query)]
fn is_anybody(tag: &NextTag);

/// A later version, which has another rule for documents, and a new table.
fn next() -> Policies {
    policies_in(&["Next", "model::Block", "model::Folder"]).open("country")
}

const TAGS: &str = "CREATE TABLE tag AS SELECT 1::bigint AS id; GRANT SELECT ON tag TO app;";
const POLICIES: &str = "SELECT oid::bigint FROM pg_policy ORDER BY 1";

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn it_does_nothing_the_second_time_and_waits_for_no_reader() {
    let shop = Shop::migrated().await;
    let (before, reader) = (shop.all(POLICIES).await, &mut shop.as_role("owner").await);
    execute(
        &mut *reader,
        "BEGIN; TABLE doc; TABLE share; TABLE block; TABLE folder",
    )
    .await
    .unwrap();
    let sql = policies().sql().unwrap();
    for again in [
        sql.replace('\n', "\r\n"),
        sql,
        policies().retire_sql().unwrap(),
    ] {
        shop.run(
            "owner",
            &format!("SET TIME ZONE 'Asia/Tokyo'; SET search_path = pg_catalog, public; {again}"),
        )
        .await;
    }
    assert_eq!((before.len(), &before), (7, &shop.all(POLICIES).await));
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn it_gives_up_behind_an_open_transaction_and_leaves_nothing_half_done() {
    let shop = Shop::empty().await;
    shop.run("owner", SCHEMA).await;
    let (reader, owner) = (
        &mut shop.as_role("owner").await,
        &mut shop.as_role("owner").await,
    );
    execute(&mut *reader, "BEGIN; TABLE share").await.unwrap();
    let error = execute(&mut *owner, &policies().sql().unwrap())
        .await
        .unwrap_err();
    assert!(error.to_string().contains("lock timeout"), "{error}");
    assert_eq!(shop.all(POLICIES).await, [0; 0]);
    execute(reader, "COMMIT").await.unwrap();
    let then = "SELECT WHERE current_setting('lock_timeout') = '0' AND current_setting('search_path') LIKE '%public'";
    assert_eq!(
        execute(
            owner,
            &format!("BEGIN; {} {then}", policies().sql().unwrap())
        )
        .await
        .unwrap(),
        1
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn two_versions_run_and_restart_side_by_side_until_one_is_retired() {
    let shop = Shop::migrated().await;
    let running = shop.pool(&policies()).await;
    assert!(
        shop.refusal(&next())
            .await
            .contains("the policy to read \"doc\" (is_by_another) is stale")
    );
    let too_early = execute(
        &mut shop.as_role("owner").await,
        &next().retire_sql().unwrap(),
    )
    .await;
    assert!(too_early.unwrap_err().to_string().contains("not there yet"));
    shop.run("owner", &(TAGS.to_owned() + &next().sql().unwrap()))
        .await;
    let (new, restarted) = (shop.pool(&next()).await, shop.pool(&policies()).await);
    for old in [&running, &restarted] {
        assert_eq!(user(1).scope(docs(old)).await, docs_of(1));
        assert_eq!(user(1).scope(execute(old, "TABLE tag")).await.unwrap(), 0);
    }
    assert_eq!(
        user(1)
            .scope(execute(&new, "DELETE FROM doc"))
            .await
            .unwrap(),
        0
    );
    assert_eq!(user(1).scope(docs(&new)).await, [2, 3, 4, 5]);

    shop.run("owner", &next().retire_sql().unwrap()).await;
    assert_eq!(
        user(1).scope(docs(&shop.pool(&next()).await)).await,
        [2, 3, 4, 5]
    );
    assert_eq!(user(1).scope(docs(&running)).await, [0; 0]);
    assert!(shop.refusal(&policies()).await.contains("is stale"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_column_that_a_policy_reads_is_altered_between_drop_sql_and_sql() {
    let shop = Shop::migrated().await;
    let (pool, alter) = (
        &shop.pool(&policies()).await,
        "ALTER TABLE doc ALTER COLUMN owner TYPE integer;",
    );
    assert!(
        execute(&mut shop.as_role("owner").await, alter)
            .await
            .is_err()
    );
    let [drop, create] = [policies().drop_sql(), policies().sql()].map(Result::unwrap);
    shop.run("owner", &format!("BEGIN; {drop} {alter} {create} COMMIT"))
        .await;
    assert_eq!(user(1).scope(docs(pool)).await, docs_of(1));
    shop.run("owner", &drop).await;
    assert_eq!(user(1).scope(docs(pool)).await, [0; 0]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn an_edited_migration_does_not_start() {
    let shop = Shop::empty().await;
    let edited = policies()
        .sql()
        .unwrap()
        .replace("\"is_public\" = true", "\"is_public\" = false");
    shop.run("owner", &format!("{SCHEMA}; {edited}")).await;
    assert!(
        shop.refusal(&policies())
            .await
            .contains("the policy to read \"doc\" (may_read) has been changed")
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_restored_backup_starts() {
    let (shop, folder) = (Shop::migrated().await, TempDir::new());
    run(Command::new("pg_dump").args(["-f", &folder.file("dump"), &shop.url("owner")]));
    let restored = Shop::empty().await;
    run(Command::new("psql").args([
        "-Xq",
        "-v",
        "ON_ERROR_STOP=1",
        "-f",
        &folder.file("dump"),
        &restored.url("owner"),
    ]));
    assert_eq!(
        user(1).scope(docs(&restored.pool(&policies()).await)).await,
        docs_of(1)
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn the_policies_of_the_first_release_are_known_for_another_version() {
    let shop = Shop::migrated().await;
    let before = shop.all(POLICIES).await;
    shop.run("owner", include_str!("policies-v1.sql")).await;
    assert_eq!(shop.all(POLICIES).await.len(), before.len() + 1);
    assert_eq!(
        user(2)
            .scope(execute(&shop.pool(&policies()).await, "TABLE share"))
            .await
            .unwrap(),
        0
    );
    shop.run("owner", &policies().retire_sql().unwrap()).await;
    assert_eq!(shop.all(POLICIES).await, before);
}

/// A share's policy for inserting asks `doc`, whose own asks `share`, so queries lock the two in either order.
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn it_ends_no_query_with_a_deadlock() {
    let shop = Shop::migrated().await;
    let (pool, is_done) = (
        shop.pool(&policies()).await,
        Arc::new(AtomicBool::new(false)),
    );
    let statements = [
        "TABLE doc",
        "TABLE folder",
        "INSERT INTO share SELECT 1, 9 WHERE false",
    ];
    let clients = statements.map(|sql| {
        let (pool, is_done) = (pool.clone(), is_done.clone());
        tokio::spawn(user(1).scope(async move {
            while !is_done.load(Ordering::SeqCst) {
                execute(&pool, sql).await.unwrap();
            }
        }))
    });
    let [drop, create] = [policies().drop_sql(), policies().sql()].map(Result::unwrap);
    shop.run("owner", TAGS).await;
    for _ in 0..3 {
        for sql in [
            next().sql().unwrap(),
            policies().retire_sql().unwrap(),
            format!("{drop} ALTER TABLE block ALTER who TYPE bigint; {create}"),
        ] {
            shop.run("owner", &format!("SET lock_timeout = '60s'; {sql}"))
                .await;
        }
    }
    is_done.store(true, Ordering::SeqCst);
    for client in clients {
        client.await.unwrap();
    }
}
