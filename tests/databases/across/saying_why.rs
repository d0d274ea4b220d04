//! Explanations and trials of rules that ask the database.

use std::sync::Arc;

use sea_orm::{DatabaseConnection, TransactionTrait};
use secure_query::CheckError;
use secure_runtime::{AccessDenied, rule, secured};
use secure_testkit::Log;
use secure_tests::{ran, runs};
use sqlx::{Sqlite, Transaction};

use super::checks::{Answer, counted, doc, me, sendable, sqlite};
use super::model::{Doc, Member, Share, is_shared};

#[tokio::test]
async fn one_statement_decides_and_explains_each_table() {
    #[rule(
        "(Member::any(|m| m.user == principal.id) or @is_shared(#doc))
         and !Share::any(|s| s.doc == #doc.id and !s.can_edit)"
    )]
    fn mixed(doc: &Doc);

    #[rule(
        "Share::any(|s| s.doc == #doc.id) and hasRole('AUDITOR') or Doc::any(|d| d.id == #doc.copy_of)"
    )]
    fn unasked(doc: &Doc);

    let (_, db) = sqlite().await;
    let explain = |result: Result<(), _>| match result {
        Err(CheckError::Denied(denied)) => secure_tests::explained::lines(&denied),
        other => panic!("{other:?}"),
    };
    let (result, statements) = counted(&db, me(&[]), async |sea| {
        mixed::require_in(sea, &doc(2)).await
    })
    .await;
    assert_eq!(statements, 1);
    assert_eq!(
        explain(result),
        [
            "false    Member::any(|m| m.user == principal.id)",
            "true     @is_shared(#doc)",
            "  true     Share::any(|s| s.doc == #doc.id and s.user == principal.id)",
            "true     Share::any(|s| s.doc == #doc.id and !s.can_edit)",
        ]
    );
    let (result, statements) = counted(&db, me(&[]), async |sea| {
        unasked::require_in(sea, &doc(2)).await
    })
    .await;
    assert_eq!(statements, 0);
    assert_eq!(
        explain(result),
        [
            "skipped  Share::any(|s| s.doc == #doc.id)",
            "false    hasRole('AUDITOR')",
            "unknown  Doc::any(|d| d.id == #doc.copy_of)  (#doc.copy_of is absent)",
        ]
    );
}

#[secured(
    access = "isAuthenticated()",
    trial = "@is_shared(#doc)",
    db = "#db",
    resource = "#doc.name"
)]
async fn rename(db: &Arc<DatabaseConnection>, doc: &Doc) -> Result<(), AccessDenied> {
    ran(())
}

#[tokio::test]
async fn a_trial_asks_its_pool_and_a_failure_there_changes_nothing() {
    let (log, (_, db)) = (Log::capture(), sqlite().await);
    let sea = Arc::new(db.sea.clone());
    let tried = async |id, name: &str| {
        let doc = Doc {
            name: Some(name.to_owned()),
            ..doc(id)
        };
        assert_eq!(sendable(me(&[]).scope(rename(&sea, &doc))).await, Ok(()));
        let is_it = |line: &&str| line.contains("would_deny") && line.contains(name);
        log.text().lines().find(is_it).map(str::to_owned)
    };
    assert_eq!(tried(2, "tried-shared").await, None);
    assert!(
        tried(3, "tried-unshared")
            .await
            .unwrap()
            .contains("false    Share::any(")
    );
    db.execute("DROP TABLE share").await;
    assert!(
        tried(2, "tried-down")
            .await
            .unwrap()
            .contains(r#"cause="database""#)
    );
    assert_eq!(runs(), 3);
}

#[tokio::test]
async fn a_trial_that_needs_no_table_stands_beside_a_transaction() {
    #[rule("#id > 2", resource = "#id")]
    fn is_new(id: i32);

    #[secured(
        access = "Doc::any(|d| d.id == #id)",
        trial = "@is_new(#id)",
        db = "&mut #tx"
    )]
    async fn by_sqlx(tx: &mut Transaction<'_, Sqlite>, id: i32) -> Answer {
        Ok(ran(())?)
    }
    #[secured(
        access = "Doc::any(|d| d.id == #id)",
        trial = "@is_new(#id)",
        db = "#tx"
    )]
    async fn by_sea(tx: &sea_orm::DatabaseTransaction, id: i32) -> Answer {
        Ok(ran(())?)
    }
    let (pool, db) = sqlite().await;
    assert_eq!(
        me(&[])
            .scope(by_sqlx(&mut pool.begin().await.unwrap(), 1))
            .await,
        Ok(())
    );
    assert_eq!(
        me(&[])
            .scope(by_sea(&db.sea.begin().await.unwrap(), 1))
            .await,
        Ok(())
    );
    assert!(me(&[]).scope(is_new::permit_in(&pool, 3)).await.is_ok());
}
