//! Where a subquery could give more rows than its rule allows.

use secure_query::{Condition, Dialect, Error, Sql, Table};
use secure_runtime::rule;
use uuid::Uuid;

use super::checks::{doc, me, three_docs};
use super::model::{Doc, Folder, Tables, is_shared};
use crate::adapters::{Connections, Statement};
use crate::tables::{as_ana, assert_finds, table};

fn mine<E: std::fmt::Debug>(condition: impl FnOnce() -> Result<Condition, E>) -> Condition {
    me(&[]).sync_scope(condition).unwrap()
}

#[derive(Table)]
#[table(name = "block")]
struct Block {
    doc: i32,
    who: Uuid,
}

#[rule("!Block::any(|b| b.doc == #doc.id and b.who == #who)", query)]
fn is_not_blocked(doc: &Doc, who: Uuid);

async fn a_block_that_is_stored_in_another_form_lets_no_row_in(db: &mut Connections) {
    let who = Uuid::from_u128(0xabc);
    three_docs(db).await;
    db.execute(&format!(
        "CREATE TABLE block (doc INTEGER, who VARCHAR(36)); INSERT INTO block VALUES (2, '{who}')"
    ))
    .await;
    let condition = mine(|| is_not_blocked::condition(who));
    for adapter in db.adapters() {
        assert_eq!(
            db.select(adapter, &condition).await.unwrap_or_default(),
            [0; 0]
        );
    }
    let allows = me(&[])
        .scope(is_not_blocked::allows_in(&db.sea, &doc(2), who))
        .await;
    assert!(!allows.unwrap_or(false));
}

async fn a_null_is_unknown_though_its_field_is_no_option(db: &mut Connections) {
    #[derive(Table)]
    #[table(name = "share")]
    struct Ban {
        doc: i32,
        id: i32,
    }
    #[rule("!Ban::any(|b| b.doc == #doc.id and b.id == #id)", query)]
    fn is_free(doc: &Doc, id: i32);

    three_docs(db).await;
    db.execute("DROP TABLE share; CREATE TABLE share (doc INTEGER, id INTEGER); INSERT INTO share VALUES (2, NULL), (NULL, 5)").await;
    for (id, ids, each) in [(4, &[1, 3][..], [true, false, true]), (5, &[], [false; 3])] {
        assert_finds(db, &mine(|| is_free::condition(id)), ids).await;
        let docs = [1, 2, 3].map(doc);
        assert_eq!(
            me(&[])
                .scope(is_free::allows_each_in(&db.sea, &docs, id))
                .await
                .unwrap(),
            each
        );
    }
}

#[rule(
    "Folder::ancestors(#doc.folder).any(|f| f.parent == null) and @is_unlocked(#doc)",
    query
)]
fn is_unlocked_to_the_top(doc: &Doc);

async fn a_rule_can_require_that_the_chain_is_whole(db: &mut Connections) {
    let folder = |(id, parent)| Folder {
        id,
        parent,
        owner: None,
        is_locked: false,
    };
    Tables {
        docs: [2, 3, 4]
            .map(|id| Doc {
                folder: Some(id),
                ..doc(id)
            })
            .into(),
        folders: [(1, None), (2, Some(1)), (3, Some(9))].map(folder).into(),
        ..Tables::default()
    }
    .store(db)
    .await;
    assert_finds(db, &mine(is_unlocked::condition), &[2, 3, 4]).await;
    assert_finds(db, &mine(is_unlocked_to_the_top::condition), &[2]).await;
}

#[derive(Table)]
#[table(name = "doc")]
struct Spelled {
    id: String,
    copy_of: Option<String>,
}

#[rule("!Spelled::any(|d| d.copy_of != null and d.copy_of == #doc.id)", query)]
fn has_no_copy(doc: &Spelled);

async fn numbers_that_are_taken_for_texts_hide_no_exception(db: &mut Connections) {
    three_docs(db).await;
    db.execute("UPDATE doc SET copy_of = 1 WHERE id = 3").await;
    for adapter in db.adapters() {
        let found = db.select(adapter, &mine(has_no_copy::condition)).await;
        assert!(!found.unwrap().contains(&1));
    }
}

#[rule("Folder::ancestors(#doc.folder).all(|f| !f.is_locked)", query)]
fn is_unlocked(doc: &Doc);

async fn a_lock_far_above_is_not_missed(db: &mut Connections) {
    let folder = |id| Folder {
        id,
        parent: Some(id - 1),
        owner: None,
        is_locked: id == 1,
    };
    let deep = Doc {
        folder: Some(1500),
        ..doc(1)
    };
    Tables {
        docs: vec![deep.clone()],
        folders: Vec::from_iter((1..=1500).map(folder)),
        ..Tables::default()
    }
    .store(db)
    .await;
    // MySQL fails at its limit.
    for adapter in db.adapters() {
        assert_eq!(
            db.select(adapter, &mine(is_unlocked::condition))
                .await
                .unwrap_or_default(),
            [0; 0]
        );
    }
    assert!(
        !me(&[])
            .scope(is_unlocked::allows_in(&db.sea, &deep))
            .await
            .unwrap_or(false)
    );
    db.execute("UPDATE doc SET folder = 900; UPDATE folder SET is_locked = FALSE")
        .await;
    assert_finds(db, &mine(is_unlocked::condition), &[1]).await;
}

#[rule(
    "Doc::any(|d| d.id == #doc.copy_of and d.owner == principal.id) or @is_shared(#doc)",
    query
)]
fn copies_mine_or_is_shared(doc: &Doc);

async fn an_update_and_a_delete_change_only_the_rows_that_pass(db: &mut Connections) {
    for (make, changed) in [
        (is_shared::condition as fn() -> _, &[2][..]),
        (copies_mine_or_is_shared::condition, &[2, 3]),
    ] {
        for adapter in db.adapters() {
            three_docs(db).await;
            db.execute("UPDATE doc SET copy_of = 1 WHERE id = 3").await;
            let updated = db.run(adapter, Statement::Update, &mine(make)).await;
            let touched = db
                .numbers("SELECT id FROM doc WHERE touched = 1 ORDER BY id")
                .await;
            // MySQL refuses a subquery on the table that a statement changes.
            if db.dialect == Dialect::MySql && !db.is_mariadb() && changed.len() == 2 {
                assert!(
                    updated.unwrap_err().to_string().contains("target table") && touched.is_empty()
                );
                continue;
            }
            assert_eq!(touched, changed, "{adapter:?}: {updated:?}");
            db.run(adapter, Statement::Delete, &mine(make))
                .await
                .unwrap();
            assert_eq!(
                db.numbers("SELECT touched FROM doc").await,
                vec![0; 3 - changed.len()]
            );
        }
    }
}

#[derive(Table)]
#[table(name = "order", schema = "Other Place")]
struct Order {
    #[table(column = "the \"doc\"")]
    doc: i32,
}

#[rule("Order::any(|o| o.doc == #doc.id)", query)]
fn is_ordered(doc: &Doc);

async fn a_table_can_be_in_a_schema(db: &mut Connections) {
    three_docs(db).await;
    let mysql = "CREATE SCHEMA `Other Place`; CREATE TABLE `Other Place`.`order` AS SELECT 3 AS `the \"doc\"`; CREATE TABLE `order` AS SELECT 1 AS `the \"doc\"`";
    let postgres = mysql.replace('"', "\"\"").replace('`', "\"");
    let sqlite = mysql.replace("CREATE SCHEMA", "ATTACH ':memory:' AS");
    db.execute(db.pick(&sqlite, &postgres, mysql)).await;
    let found = db
        .select(crate::adapters::Adapter::Sqlx, &mine(is_ordered::condition))
        .await;
    assert_eq!(found.unwrap(), [3]);
}

#[derive(Table)]
#[table(name = "share")]
struct Misspelt {
    /// Only the outer table has this column.
    touched: i32,
}

#[rule("Misspelt::any(|s| s.touched == 0 and #doc.id > 0)", query)]
fn reads_a_missing_column(doc: &Doc);

async fn a_column_that_the_inner_table_lacks_is_not_taken_from_the_outer(db: &mut Connections) {
    three_docs(db).await;
    crate::tables::assert_fails(db, &mine(reads_a_missing_column::condition), "touched").await;
}

#[derive(Clone, Copy, PartialEq, secure_query::Stored)]
#[stored(rename_all = "snake_case")]
enum State {
    Draft,
    #[stored(value = "it's $1 {?}")]
    Odd,
    Gone,
}

#[derive(Table)]
#[table(name = "doc")]
struct Staged {
    state: State,
}

#[rule("#doc.state == #state", query)]
fn is_in_state(doc: &Staged, state: State);

async fn an_enum_of_a_table_matches_only_its_own_spelling(db: &mut Connections) {
    let rows = "(1, 'draft'), (2, 'DRAFT'), (3, 'it''s $1 {?}'), (4, 'gone')";
    let mut columns = db.pick(
        vec!["TEXT COLLATE NOCASE"],
        vec!["text", "varchar(20)", "stage", "citext"],
        vec!["VARCHAR(20)"],
    );
    if db.dialect == Dialect::Postgres {
        db.execute("CREATE EXTENSION citext; CREATE TYPE stage AS ENUM ('draft', 'DRAFT', 'it''s $1 {?}', 'gone')").await;
    }
    for column in columns.drain(..) {
        table(db, &format!("state {column}"), rows).await;
        for (state, id) in [(State::Draft, 1), (State::Odd, 3), (State::Gone, 4)] {
            assert_finds(db, &as_ana(|| is_in_state::condition(state)), &[id]).await;
        }
    }
}

crate::on_each_database!(
    a_block_that_is_stored_in_another_form_lets_no_row_in
    numbers_that_are_taken_for_texts_hide_no_exception
    a_null_is_unknown_though_its_field_is_no_option
    a_rule_can_require_that_the_chain_is_whole
    a_lock_far_above_is_not_missed
    an_update_and_a_delete_change_only_the_rows_that_pass
    a_table_can_be_in_a_schema
    a_column_that_the_inner_table_lacks_is_not_taken_from_the_outer
    an_enum_of_a_table_matches_only_its_own_spelling
);

fn text(condition: &Condition) -> Result<String, Error> {
    Ok(Sql::new("{condition}", condition, Dialect::Sqlite)?
        .text()
        .to_owned())
}

#[test]
fn an_alias_that_a_subquery_could_capture_is_refused() {
    let condition = mine(|| is_not_blocked::condition(Uuid::nil())).table("_Secure1");
    assert!(matches!(text(&condition), Err(Error::BadName { .. })));
}

#[tokio::test]
async fn an_adapter_that_takes_a_subquery_for_no_row_is_no_wider() {
    fn forget(condition: Condition) -> Condition {
        match condition {
            Condition::And(parts) => Condition::And(parts.into_iter().map(forget).collect()),
            Condition::Or(parts) => Condition::Or(parts.into_iter().map(forget).collect()),
            Condition::Subquery(_) => Condition::None,
            known => known,
        }
    }
    #[rule("#doc.owner == principal.id or !@is_shared(#doc)", query)]
    fn is_mine_or_unshared(doc: &Doc);

    let db = &mut Connections::sqlite().await;
    three_docs(db).await;
    let condition = mine(is_mine_or_unshared::condition);
    assert_finds(db, &condition, &[1, 3]).await;
    assert_finds(db, &forget(condition), &[1]).await;
}

mod sea {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, secure_query::Table)]
    #[sea_orm(table_name = "nodes", schema_name = "app")]
    #[table(parent = above)]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        #[sea_orm(column_name = "parent_id")]
        pub above: Option<i32>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[test]
fn a_table_takes_the_names_that_its_library_has() {
    #[derive(diesel::Queryable, diesel::Selectable, Table)]
    #[diesel(table_name = crate::adapters::doc)]
    struct OfDiesel {
        #[diesel(column_name = touched)]
        times: i32,
    }

    #[derive(sqlx::FromRow, Table)]
    #[sqlx(rename_all = "camelCase")]
    #[table(name = "notes")]
    struct OfSqlx {
        doc_id: i32,
        #[sqlx(skip)]
        extra: i32,
    }

    #[rule(
        "#doc.times == 1 and OfSqlx::any(|n| n.doc_id == 2) and sea::Model::ancestors(3).any(|n| n.id == 4)",
        query
    )]
    fn all_three(doc: &OfDiesel);

    #[rule("#note.extra == 1", query)]
    fn reads_a_skipped_field(note: &OfSqlx);

    let sql = text(&mine(all_three::condition)).unwrap();
    for name in [
        "`doc`.`touched`",
        "`notes`",
        "`docId`",
        "`app`.`nodes`",
        "`parent_id`",
    ] {
        assert!(sql.contains(name), "{name} in {sql}");
    }
    assert!(matches!(
        text(&mine(reads_a_skipped_field::condition)),
        Err(Error::NoColumn { .. })
    ));
}
