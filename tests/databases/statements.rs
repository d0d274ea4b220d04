//! Whole statements on each database: writes, joins, long lists, and tables that are not as the rule thinks.

use chrono::{DateTime, NaiveDateTime, Utc};
use secure_query::{Condition, Dialect, Sql, Stored, field};
use secure_runtime::rule;
use secure_tests::user;
use sqlx::{QueryBuilder, Row};
use uuid::Uuid;
use uuid::fmt::Hyphenated;

use crate::adapters::{Connections, Statement, with_pool};

struct Doc {
    owner: Option<String>,
    team: i64,
    project: Option<Project>,
}

struct Project {
    lead: String,
}

#[rule("#doc.owner == principal or #doc.team == 9", query)]
fn may_write(doc: &Doc);

#[rule("#doc.owner != principal", query)]
fn is_of_another(doc: &Doc);

#[rule("#doc.team in #teams", query)]
fn in_teams(doc: &Doc, teams: &[i64]);

#[rule("#doc.project.lead == principal or #doc.owner == principal", query)]
fn leads_or_owns(doc: &Doc);

fn as_ana<E: std::fmt::Debug>(condition: impl FnOnce() -> Result<Condition, E>) -> Condition {
    user("ana", &[]).sync_scope(condition).unwrap()
}

/// Makes the table anew, with these columns after `id`.
async fn table(db: &Connections, columns: &str, rows: &str) {
    db.execute(&format!(
        "DROP TABLE IF EXISTS doc; CREATE TABLE doc (id INTEGER PRIMARY KEY, {columns});
         INSERT INTO doc VALUES {rows}; ALTER TABLE doc ADD touched INTEGER NOT NULL DEFAULT 0"
    ))
    .await;
}

/// The last is outside the statement's own terms, which an `OR` with no brackets would escape.
async fn usual_table(db: &Connections) {
    let rows =
        "(1, 'ana', 1), (2, 'bob', 1), (3, NULL, 9), (4, 'ANA', 2), (5, NULL, 2), (1000, 'ana', 9)";
    table(db, "owner VARCHAR(9), team BIGINT NOT NULL", rows).await;
}

async fn assert_finds(db: &mut Connections, condition: &Condition, ids: &[i32]) {
    for adapter in db.adapters() {
        let found = db.select(adapter, condition).await.unwrap();
        assert_eq!(found, ids, "{adapter:?}, {condition:?}");
    }
}

/// Each statement fails with `words`, and no row changes.
async fn assert_fails(db: &mut Connections, condition: &Condition, words: &str) {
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

async fn a_write_reaches_only_the_rows_that_pass(db: &mut Connections) {
    for (condition, touched, left) in [
        (
            as_ana(may_write::condition),
            vec![1, 3],
            vec![2, 4, 5, 1000],
        ),
        (Condition::None, vec![], vec![1, 2, 3, 4, 5, 1000]),
        (Condition::All, vec![1, 2, 3, 4, 5], vec![1000]),
    ] {
        for adapter in db.adapters() {
            usual_table(db).await;
            db.run(adapter, Statement::Update, &condition)
                .await
                .unwrap();
            let changed = db.numbers("SELECT id FROM doc WHERE touched = 1 ORDER BY id");
            assert_eq!(changed.await, touched, "{adapter:?}");
            db.run(adapter, Statement::Delete, &condition)
                .await
                .unwrap();
            assert_eq!(
                db.numbers("SELECT id FROM doc ORDER BY id").await,
                left,
                "{adapter:?}"
            );
        }
    }
}

async fn a_field_with_no_column_is_an_error(db: &mut Connections) {
    usual_table(db).await;
    let misspelt = as_ana(is_of_another::condition).column(field!(Doc, owner), "ownr");
    assert_fails(db, &misspelt, "ownr").await;
    let nested = as_ana(leads_or_owns::condition);
    assert_fails(db, &nested, "the field project.lead has no column").await;
    let odd = as_ana(may_write::condition).table("doc\\");
    assert_fails(db, &odd, "the field owner is empty, or has a backslash").await;
}

async fn a_list_works_up_to_the_limit_and_is_an_error_past_it(db: &mut Connections) {
    usual_table(db).await;
    let teams = |count: i64| as_ana(|| in_teams::condition(&Vec::from_iter(2..2 + count)));
    assert_finds(db, &teams(0), &[]).await;
    assert_finds(db, &teams(db.pick(32_763, 65_532, 65_532)), &[3, 4, 5]).await;
    let words = db.pick(
        "past 32766 parameters",
        "past 65535 parameters",
        "past 65535 parameters",
    );
    assert_fails(
        db,
        &teams(70_000),
        &format!("the field team takes the condition {words}"),
    )
    .await;
}

async fn names_are_quoted(db: &mut Connections) {
    let (name, quoted) = (
        r#"a`b"c? $1 @ --"#,
        [r#"`a``b"c? $1 @ --`"#, r#""a`b""c? $1 @ --""#],
    );
    let columns = db.pick(
        format!("{} TEXT, `order` BIGINT", quoted[0]),
        format!("{} TEXT, \"order\" BIGINT", quoted[1]),
        format!("{} TEXT, `order` BIGINT", quoted[0]),
    );
    table(db, &columns, "(1, 'ana', 1), (2, 'bob', 1), (3, 'bob', 9)").await;
    let condition = as_ana(may_write::condition).table("doc");
    let condition = condition
        .column(field!(Doc, owner), name)
        .column(field!(Doc, team), "order");
    assert_finds(db, &condition, &[1, 3]).await;
}

async fn a_join_takes_aliases(db: &mut Connections) {
    table(
        db,
        "owner TEXT, project INTEGER",
        "(1, 'ana', NULL), (2, 'bob', 1), (3, 'bob', 2), (4, NULL, NULL)",
    )
    .await;
    db.execute(
        "CREATE TABLE project (id INTEGER, owner TEXT); INSERT INTO project VALUES (1, 'ana'), (2, 'bob')",
    )
    .await;
    let condition = as_ana(leads_or_owns::condition).table("d");
    let condition = condition.column_of(field!(Doc, project.lead), "p", "owner");
    let ids: Vec<i32> = with_pool!(db, |pool| {
        let mut query = QueryBuilder::new(
            "SELECT d.id FROM doc d LEFT JOIN project p ON p.id = d.project WHERE ",
        );
        secure_query::sqlx::push(&mut query, &condition);
        query
            .push(" ORDER BY d.id")
            .build_query_scalar()
            .fetch_all(pool)
            .await
            .unwrap()
    });
    assert_eq!(ids, [1, 2]);
}

#[derive(PartialEq, Stored)]
#[repr(u8)]
enum Numbered {
    Open,
    Secret,
}

#[derive(PartialEq, Stored)]
enum Named {
    Open,
    Secret,
}

#[rule("#state != Numbered::Secret", query)]
fn is_open_by_number(state: Numbered);

#[rule("#state != Named::Secret", query)]
fn is_open_by_name(state: Named);

#[rule("#id != #blocked", query)]
fn is_not_blocked(id: Uuid, blocked: Uuid);

/// What the rule would refuse must not pass for being spelled in another way.
async fn a_value_in_another_form_is_not_unequal(db: &mut Connections) {
    table(
        db,
        "state VARCHAR(9)",
        "(1, 'open'), (2, 'secret'), (3, 'Open')",
    )
    .await;
    assert_finds(db, &as_ana(is_open_by_name::condition), &[3]).await;
    let by_number = as_ana(is_open_by_number::condition);
    match db.dialect {
        Dialect::Postgres => assert_fails(db, &by_number, "operator does not exist").await,
        _ => assert_finds(db, &by_number, &[]).await,
    }

    table(db, "state INTEGER", "(1, 0), (2, 1)").await;
    assert_finds(db, &as_ana(is_open_by_name::condition), &[]).await;

    let (blocked, other) = (Uuid::from_u128(0xa), Uuid::from_u128(0xb));
    let condition = as_ana(|| is_not_blocked::condition(blocked)).column(field!(Uuid), "key_");
    let rows = format!("(1, '{blocked}'), (2, '{other}')");
    table(db, "key_ CHAR(36)", &rows).await;
    match db.dialect {
        Dialect::Postgres => assert_fails(db, &condition, "operator does not exist").await,
        _ => assert_finds(db, &condition, db.pick(&[][..], &[], &[2])).await,
    }
    if db.dialect == Dialect::MySql {
        table(db, "key_ UUID", &rows).await;
        assert_finds(db, &condition, &[2]).await;
        let is = |key| as_ana(|| has_key::condition(key)).column(field!(Uuid), "key_");
        assert_finds(db, &is(blocked), &[1]).await;
        let rows = "(1, 'aaaaaaaaaaaaaaaa'), (2, 'AAAAAAAAAAAAAAAA')";
        table(db, "key_ CHAR(16) CHARACTER SET latin1", rows).await;
        assert_finds(db, &is(Uuid::from_bytes([b'a'; 16])), &[1]).await;
    }
}

#[rule("#key_ != #own", query)]
fn is_another(key_: Hyphenated, own: Hyphenated);

#[rule("!@is_another(#key_, #own)", query)]
fn is_the_same(key_: Hyphenated, own: Hyphenated);

async fn a_uuid_in_upper_case_is_not_another(db: &mut Connections) {
    let [own, other] = [0xab, 0xcd].map(|id| Uuid::from_u128(id).hyphenated());
    let rows = format!(
        "(1, '{own}'), (2, '{own:X}'), (3, '{other}'), (4, '{other:X}'), (5, NULL), (6, '{{}}')"
    );
    table(db, "key_ CHAR(36)", &rows).await;
    assert_finds(db, &as_ana(|| is_another::condition(own)), &[3, 4]).await;
    let same = db.pick(&[1][..], &[1], &[1, 2]);
    assert_finds(db, &as_ana(|| is_the_same::condition(own)), same).await;
}

#[rule("!#is_secret", query)]
fn is_plain(is_secret: bool);

async fn a_column_of_another_type_lets_no_row_in(db: &mut Connections) {
    let columns = "is_secret CHAR(1), team VARCHAR(9), at BIGINT";
    table(
        db,
        columns,
        "(1, 'Y', '7f3a', 2001010100000), (2, 'N', '07', 20010101)",
    )
    .await;
    for condition in [
        as_ana(is_plain::condition),
        as_ana(|| in_teams::condition(&[7])),
        as_ana(|| is_due::condition("2027-01-02T10:00:00Z".parse().unwrap())),
    ] {
        match db.dialect {
            Dialect::Postgres => assert_fails(db, &condition, "operator does not exist").await,
            _ => assert_finds(db, &condition, &[]).await,
        }
    }
}

/// The condition's values must not take the numbers of the statement's own.
async fn placeholders_are_numbered_on_from_the_statements(db: &mut Connections) {
    usual_table(db).await;
    for sign in db.pick(&["?", "$"][..], &["$"], &[]) {
        let statement = format!(
            "SELECT id /* {sign}9 */ FROM doc WHERE {{condition}} AND '{sign}8' <> '' AND id > {sign}1 -- it's {sign}7\n AND id < {sign}2"
        );
        let sql = Sql::new(
            &statement,
            &as_ana(|| in_teams::condition(&[2, 9])),
            db.dialect,
        )
        .unwrap();
        let ids: Vec<i32> = with_pool!(db, |pool| {
            let query = sqlx::query_scalar(sqlx::AssertSqlSafe(sql.text()))
                .bind(1)
                .bind(5);
            let query = sql
                .params()
                .iter()
                .fold(query, |query, param| query.bind(param));
            query.fetch_all(pool).await.unwrap()
        });
        assert_eq!(ids, [3, 4]);
    }
}

#[rule("#at <= #now", query)]
fn is_due(at: Option<DateTime<Utc>>, now: DateTime<Utc>);

#[rule("#at != null", query)]
fn is_dated(at: &Option<NaiveDateTime>);

#[rule("isAuthenticated()", query)]
fn takes_any(at: &NaiveDateTime);

#[rule("@takes_any(#at)", query)]
fn is_handed_on(at: Option<NaiveDateTime>);

#[rule("#at != NaiveDateTime::MAX", query)]
fn ends(at: NaiveDateTime);

#[rule("#doc != 'blocked'", query)]
fn is_allowed(doc: &str);

#[rule("#size > #least", query)]
fn is_larger(size: u64, least: u64);

async fn what_only_one_database_has_is_read_as_its_driver_does(db: &mut Connections) {
    let due = as_ana(|| is_due::condition("2027-01-02T10:00:00.25Z".parse().unwrap()));
    if db.dialect != Dialect::Postgres {
        table(db, "is_secret BOOLEAN", "(1, 0), (2, 1), (3, 2)").await;
        assert_finds(db, &as_ana(is_plain::condition), &[1]).await;
    }
    if db.dialect == Dialect::Sqlite {
        let rows = "(1, '2027-01-02 10:00:00'), (2, '2027-01-02T12:00:00.250+02:00'), (3, '2027-01-02T10:00Z'),
            (4, '2027-01-02 10:00:01'), (5, '2027-01-02T09:00:00-05:00'), (6, '2027-01-02 10:00:00.2500001'),
            (7, 1900000000), (8, 'soon')";
        table(db, "at DATETIME", rows).await;
        assert_finds(db, &due, &[1, 2, 3]).await;
        table(db, "owner STRING", "(1, '7')").await;
        let padded = user("007", &[]).sync_scope(owns::condition).unwrap();
        assert_finds(db, &padded, &[]).await;
    }
    if db.dialect == Dialect::Postgres {
        table(
            db,
            "at timestamp",
            "(1, '2027-01-01'), (2, '262142-12-31 23:59:59')",
        )
        .await;
        assert_finds(db, &as_ana(ends::condition), &[1]).await;
        // There is no such column, so the name is the table's.
        assert_finds(db, &as_ana(is_allowed::condition), &[]).await;
    }
    if db.dialect == Dialect::MySql {
        let rows =
            "(1, '2027-01-01', 18446744073709551614), (2, '0000-00-00', 18446744073709551615)";
        table(db, "at DATETIME, size BIGINT UNSIGNED", rows).await;
        assert_finds(db, &due, &[1]).await;
        assert_finds(db, &as_ana(is_dated::condition), &[1]).await;
        assert_finds(db, &as_ana(is_handed_on::condition), &[1]).await;
        assert_finds(db, &as_ana(|| is_larger::condition(u64::MAX - 1)), &[2]).await;
        table(db, "owner VARCHAR(9) CHARACTER SET latin1", "(1, '?')").await;
        let foreign = user("李", &[]).sync_scope(owns::condition).unwrap();
        assert_fails(db, &foreign, "Illegal mix of collations").await;
        table(
            db,
            "owner VARCHAR(9) COLLATE utf16_unicode_ci",
            "(1, 'ana'), (2, 'ANA')",
        )
        .await;
        for (name, ids) in [("ana", &[1][..]), ("\0a\0n\0a", &[])] {
            let own = user(name, &[]).sync_scope(owns::condition).unwrap();
            assert_finds(db, &own, ids).await;
        }
    }
}

/// In double quotes, the others would read a missing column as a text, which is not null.
async fn sql_for_postgres_runs_nowhere_else(db: &mut Connections) {
    usual_table(db).await;
    let (statement, dated) = (
        "SELECT id FROM doc WHERE {condition}",
        as_ana(is_dated::condition),
    );
    let sql = Sql::new(statement, &dated, Dialect::Postgres).unwrap();
    let text = sqlx::AssertSqlSafe(sql.text());
    assert!(with_pool!(db, |pool| sqlx::raw_sql(text)
        .execute(pool)
        .await
        .is_err()));
}

#[rule("#doc.owner == principal", query)]
fn owns(doc: &Doc);

#[rule("#key == #wanted", query)]
fn has_key(key: Uuid, wanted: Uuid);

async fn an_index_serves_equality(db: &mut Connections) {
    let (key, explain) = db.pick(
        ("BLOB", "EXPLAIN QUERY PLAN"),
        ("uuid", "EXPLAIN"),
        ("BINARY(16)", "EXPLAIN"),
    );
    let rows = Vec::from_iter((0..2000).map(|id| format!("({id}, 'user{id}', {id}, NULL)")));
    table(
        db,
        &format!("owner VARCHAR(9), team BIGINT, key_ {key}"),
        &rows.join(", "),
    )
    .await;
    for (column, condition) in [
        ("owner", as_ana(owns::condition)),
        ("team", as_ana(|| in_teams::condition(&[1, 2]))),
        (
            "key_",
            as_ana(|| has_key::condition(Uuid::nil())).column(field!(Uuid), "key_"),
        ),
    ] {
        db.execute(&format!("CREATE INDEX by_{column} ON doc ({column})"))
            .await;
        db.execute(db.pick("", "ANALYZE doc", "ANALYZE TABLE doc"))
            .await;
        let step = db.pick("detail", "QUERY PLAN", "key");
        let plan: String = with_pool!(db, |pool| {
            let mut query = QueryBuilder::new(format!("{explain} SELECT * FROM doc WHERE "));
            secure_query::sqlx::push(&mut query, &condition);
            let steps = query.build().fetch_all(pool).await.unwrap();
            steps
                .iter()
                .map(|row| row.get_unchecked::<String, _>(step))
                .collect()
        });
        assert!(plan.contains(&format!("by_{column}")), "{plan}");
    }
}

/// They share one server, which is slow to start.
async fn statements_hold(db: &mut Connections) {
    a_write_reaches_only_the_rows_that_pass(db).await;
    a_field_with_no_column_is_an_error(db).await;
    a_list_works_up_to_the_limit_and_is_an_error_past_it(db).await;
    names_are_quoted(db).await;
    a_join_takes_aliases(db).await;
    a_value_in_another_form_is_not_unequal(db).await;
    a_uuid_in_upper_case_is_not_another(db).await;
    a_column_of_another_type_lets_no_row_in(db).await;
    placeholders_are_numbered_on_from_the_statements(db).await;
    what_only_one_database_has_is_read_as_its_driver_does(db).await;
    sql_for_postgres_runs_nowhere_else(db).await;
    an_index_serves_equality(db).await;
}

crate::on_each_database!(statements_hold);
