//! Whole statements on each database: writes, joins, names, long lists and indexes.

use secure_query::{Condition, Dialect, Sql, field};
use sqlx::{QueryBuilder, Row};
use uuid::Uuid;

use crate::adapters::{Connections, Statement, with_pool};
use crate::tables::{
    Doc, as_ana, assert_fails, assert_finds, has_key, in_teams, is_dated, is_of_another,
    leads_or_owns, may_write, owns, table, usual_table,
};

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
    let elsewhere = as_ana(may_write::condition).table("memo");
    assert_fails(db, &elsewhere, "memo").await;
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
    placeholders_are_numbered_on_from_the_statements(db).await;
    sql_for_postgres_runs_nowhere_else(db).await;
    an_index_serves_equality(db).await;
}

crate::on_each_database!(statements_hold);
