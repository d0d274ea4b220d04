//! Each adapter gives the rows that `allows` accepts, for generated rules, callers and rows.

use std::collections::HashMap;

use secure_query::__private::{TableRule, layout};
use secure_query::Condition;
use secure_runtime::{AccessDenied, Authentication, rule};
use secure_testkit::Database;
use sqlx::{FromRow, QueryBuilder, Row};
use uuid::Uuid;

use crate::adapters::{Adapter, Connections, with_pool};
use crate::model::{Doc, Rank, State, UserId};
use crate::policies::{Trial, table_rule};
use crate::samples::{Samples, seed};

struct Case {
    text: &'static str,
    allows: fn(&Doc) -> bool,
    condition: fn() -> Result<Condition, AccessDenied>,
    policy: TableRule,
}

macro_rules! case {
    ($rule:ident, $text:expr, $($unused:tt)+) => {
        Case {
            text: $text,
            allows: $rule::allows,
            condition: $rule::condition,
            policy: table_rule!($rule),
        }
    };
}

fn is_short(who: &Authentication) -> bool {
    who.name().len() == 3
}

#[rule("principal.is_staff")]
fn is_staff();

#[rule(
    "#doc.owner == principal.id or @is_member(#doc.org) and #doc.flag",
    query
)]
fn owns(doc: &Doc);

#[rule("#org in principal.orgs or hasRole('AUDITOR')", query)]
fn is_member(org: &Uuid);

#[rule("#state <= #clearance", query)]
fn is_cleared(state: State, clearance: State);

#[rule("#user == #boss or principal.is_staff", query)]
fn reports_to(user: &UserId, boss: &UserId);

#[rule("#user == null or principal.is_staff", query)]
fn is_unset(user: &Option<UserId>);

/// An enum in a row that is no `Table` has a form of its own.
#[rule("#state != State::Secret", query)]
fn is_public_knowledge(state: &Option<State>);

/// The texts are in the collations that differ most from Rust's `==`, and most columns have an index.
async fn fill(db: &Connections, samples: &mut Samples) -> Vec<Doc> {
    let types = "CREATE TYPE state AS ENUM ('draft', 'in_review', 'open', 'top secret');
        CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);";
    let own = db.pick(
        "name TEXT COLLATE NOCASE, code TEXT COLLATE RTRIM, org BLOB, state TEXT,
         at DATETIME, local DATETIME, seen DATETIME",
        "name text COLLATE loose, code char(5), org uuid, state state,
         at timestamptz, local timestamp, seen timestamptz",
        "name VARCHAR(20) CHARACTER SET utf8mb4, code CHAR(5) CHARACTER SET latin1, org BINARY(16),
         state ENUM('draft', 'in_review', 'open', 'top secret'),
         at TIMESTAMP(6) NULL, local DATETIME(6), seen DATETIME(6)",
    );
    let rank = db.pick("rank", "rank", "`rank`");
    db.execute(&format!(
        "{} CREATE TABLE doc (id INTEGER PRIMARY KEY, public BOOLEAN NOT NULL, flag BOOLEAN, owner BIGINT,
         reviewer BIGINT, level SMALLINT NOT NULL, {rank} INTEGER NOT NULL, floor INTEGER, day DATE, {own})",
        db.pick("", types, "")
    ))
    .await;
    for column in "owner level name code org state at local day".split(' ') {
        db.execute(&format!("CREATE INDEX by_{column} ON doc ({column})"))
            .await;
    }
    with_pool!(db, |pool| {
        let mut insert = QueryBuilder::new(format!(
            "INSERT INTO doc (id, public, flag, owner, reviewer, level, name, code, org, state, {rank}, floor, at, local, day, seen) "
        ));
        insert.push_values((1..=80).map(|id| samples.doc(id)), |mut row, doc| {
            row.push_bind(doc.id)
                .push_bind(doc.public)
                .push_bind(doc.flag);
            row.push_bind(doc.owner)
                .push_bind(doc.reviewer)
                .push_bind(doc.level);
            row.push_bind(doc.name)
                .push_bind(doc.code)
                .push_bind(doc.org);
            row.push_bind(doc.state)
                .push_bind(doc.rank)
                .push_bind(doc.floor);
            row.push_bind(doc.at)
                .push_bind(doc.local)
                .push_bind(doc.day)
                .push_bind(doc.seen);
        });
        insert.build().execute(pool).await.unwrap();
        // `allows` gets the rows as the application would: padded and cut by the database.
        let all = sqlx::query("SELECT * FROM doc ORDER BY id").try_map(|row| {
            let doc = Doc::from_row(&row)?;
            Ok(Doc {
                state: Row::try_get_unchecked(&row, "state")?,
                ..doc
            })
        });
        all.fetch_all(pool).await.unwrap()
    })
}

fn cases() -> Vec<Case> {
    Vec::from(include!(concat!(env!("OUT_DIR"), "/rules.rs"))).into_flattened()
}

async fn the_query_gives_the_rows_that_allows_accepts(db: &mut Connections) {
    let mut samples = Samples::new(seed());
    let (docs, callers) = (fill(db, &mut samples).await, samples.callers(24));
    let mut asked = Vec::<(Condition, Vec<i32>)>::new();
    let mut extents = HashMap::new();
    for case in cases() {
        asked.clear();
        for caller in &callers {
            let (condition, allowed) = caller.clone().sync_scope(|| {
                let allowed = docs.iter().filter(|doc| (case.allows)(doc));
                (
                    (case.condition)().unwrap(),
                    Vec::from_iter(allowed.map(|doc| doc.id)),
                )
            });
            *extents
                .entry((allowed.is_empty(), allowed.len() == docs.len()))
                .or_insert(0) += 1;
            let pair = (condition, allowed);
            if asked.contains(&pair) {
                continue;
            }
            for adapter in db.adapters() {
                let found = db
                    .select(adapter, &pair.0)
                    .await
                    .map_err(|error| error.to_string());
                assert_eq!(
                    found.as_ref(),
                    Ok(&pair.1),
                    "{adapter:?}, {}\n{:?}",
                    case.text,
                    pair.0
                );
            }
            asked.push(pair);
        }
    }
    let condition = callers[0]
        .clone()
        .sync_scope(is_public_knowledge::condition)
        .unwrap();
    let known = docs
        .iter()
        .filter(|doc| doc.state.is_some_and(|it| it != State::Secret));
    assert_eq!(
        db.select(Adapter::Sqlx, &condition).await.unwrap(),
        Vec::from_iter(known.map(|doc| doc.id))
    );
    let partial = extents[&(false, false)];
    assert!(
        2 * partial > extents.values().sum(),
        "most cases must tell rows apart: {extents:?}"
    );
}

crate::on_each_database!(the_query_gives_the_rows_that_allows_accepts);

#[tokio::test]
#[ignore = "needs PostgreSQL's initdb and postgres on PATH"]
async fn a_policy_lets_through_the_rows_that_allows_accepts() {
    let db = &Connections::postgres(Database::postgres()).await;
    let mut samples = Samples::new(seed());
    let (docs, callers) = (fill(db, &mut samples).await, samples.callers(12));
    let mut trial = Trial::new(db, &[layout::<Doc>()]).await;
    trial.prepare().await;
    for case in cases() {
        trial.enforce(case.policy).await;
        let mut asked = Vec::new();
        for caller in &callers {
            let (condition, allowed) = caller.clone().sync_scope(|| {
                let allowed = docs.iter().filter(|doc| (case.allows)(doc));
                (
                    (case.condition)(),
                    Vec::from_iter(allowed.map(|doc| doc.id)),
                )
            });
            if !asked.contains(&condition) {
                trial
                    .assert_allows(
                        Some(caller),
                        &allowed,
                        &format!("{}\n{condition:?}", case.text),
                    )
                    .await;
                asked.push(condition);
            }
        }
        trial.assert_allows(None, &[], case.text).await;
    }
}
