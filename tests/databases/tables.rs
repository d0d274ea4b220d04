//! Small tables, the rules on them, and what every adapter must make of those.

use chrono::NaiveDateTime;
use secure_query::Condition;
use secure_runtime::rule;
use secure_tests::user;
use uuid::Uuid;

use crate::adapters::{Connections, Statement};

pub struct Doc {
    pub owner: Option<String>,
    pub team: i64,
    pub project: Option<Project>,
}

pub struct Project {
    pub lead: String,
}

#[rule("#doc.owner == principal or #doc.team == 9", query)]
pub fn may_write(doc: &Doc);

#[rule("#doc.owner != principal", query)]
pub fn is_of_another(doc: &Doc);

#[rule("#doc.team in #teams", query)]
pub fn in_teams(doc: &Doc, teams: &[i64]);

#[rule("#doc.project.lead == principal or #doc.owner == principal", query)]
pub fn leads_or_owns(doc: &Doc);

pub fn as_ana<E: std::fmt::Debug>(condition: impl FnOnce() -> Result<Condition, E>) -> Condition {
    user("ana", &[]).sync_scope(condition).unwrap()
}

/// Makes the table anew, with these columns after `id`.
pub async fn table(db: &Connections, columns: &str, rows: &str) {
    db.execute(&format!(
        "DROP TABLE IF EXISTS doc; CREATE TABLE doc (id INTEGER PRIMARY KEY, {columns});
         INSERT INTO doc VALUES {rows}; ALTER TABLE doc ADD touched INTEGER NOT NULL DEFAULT 0"
    ))
    .await;
}

/// The last is outside the statement's own terms, which an `OR` with no brackets would escape.
pub async fn usual_table(db: &Connections) {
    let rows =
        "(1, 'ana', 1), (2, 'bob', 1), (3, NULL, 9), (4, 'ANA', 2), (5, NULL, 2), (1000, 'ana', 9)";
    table(db, "owner VARCHAR(9), team BIGINT NOT NULL", rows).await;
}

pub async fn assert_finds(db: &mut Connections, condition: &Condition, ids: &[i32]) {
    for adapter in db.adapters() {
        let found = db.select(adapter, condition).await.unwrap();
        assert_eq!(found, ids, "{adapter:?}, {condition:?}");
    }
}

/// Each statement fails with `words`, and no row changes.
pub async fn assert_fails(db: &mut Connections, condition: &Condition, words: &str) {
    let untouched = "SELECT id FROM doc WHERE touched = 0 ORDER BY id";
    let before = db.numbers(untouched).await;
    for adapter in db.adapters() {
        for statement in [Statement::Select, Statement::Update, Statement::Delete] {
            let error = db.run(adapter, statement, condition).await.unwrap_err();
            assert!(error.to_string().contains(words), "{adapter:?}: {error}");
        }
    }
    assert_eq!(db.numbers(untouched).await, before);
}

#[rule("#doc.owner == principal", query)]
pub fn owns(doc: &Doc);

#[rule("#key == #wanted", query)]
pub fn has_key(key: Uuid, wanted: Uuid);

#[rule("#at != null", query)]
pub fn is_dated(at: &Option<NaiveDateTime>);
