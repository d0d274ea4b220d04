//! Names and values stay text.

use secure_query::Table;
use secure_runtime::{Authentication, SecurityContext, rule};

use crate::fixture::{Shop, numbers, policies_in};

#[derive(Table)]
#[table(schema = "we'ird", name = "a\"b'c$sql$ $secure$ %s; --?", read = is_mine, write = is_mine)]
struct Note {
    #[table(column = "x\" OR true --'$1")]
    author: String,
}

#[derive(Table)]
#[table(schema = "we'ird", name = "_1'%I ?")]
struct Alias {
    name: String,
    #[table(column = "FROM")]
    of: String,
}

const FIXED: &str = "it's \\ \"$sql$\"\r\n{a,b}";

#[rule(
    "#note.author == principal or #note.author == self::FIXED or Alias::any(|a| a.name == #note.author and a.of == principal)",
    query
)]
fn is_mine(note: &Note);

#[rule("Alias::any(|a| a.of == principal)")]
fn has_alias();

const NAMES: [&str; 12] = [
    "\t",
    " ",
    "NULL",
    "{}",
    "a\",\"b",
    "a",
    "\\",
    "'; DROP TABLE doc; --",
    "$1",
    "on",
    "line\nbreak",
    "ñ🦀",
];

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn each_caller_gets_only_the_row_with_their_own_name() {
    let (shop, policies) = (Shop::empty().await, policies_in(&["::hostile::"]));
    let [notes, aliases] = [
        r#""we'ird"."a""b'c$sql$ $secure$ %s; --?""#,
        r#""we'ird"."_1'%I ?""#,
    ];
    let schema = format!(
        r#"CREATE SCHEMA "we'ird"; CREATE TABLE {notes} (id bigint, "x"" OR true --'$1" text NOT NULL);
        CREATE TABLE {aliases} (name text NOT NULL, "FROM" text NOT NULL);
        INSERT INTO {aliases} SELECT 'other ' || n, 'many' FROM generate_series(1, 1500) n;
        INSERT INTO {notes} VALUES (20, 'other 1500'), (21, 'OTHER 1');
        GRANT USAGE ON SCHEMA "we'ird" TO app; GRANT SELECT ON {notes} TO app"#
    );
    shop.run("owner", &schema).await;
    let insert = format!(
        "INSERT INTO {notes} SELECT n - 1, name FROM unnest($1::text[]) WITH ORDINALITY names (name, n)"
    );
    let names = [&NAMES[..], &[FIXED]].concat();
    sqlx::query(sqlx::AssertSqlSafe(insert))
        .bind(names)
        .execute(&mut shop.as_role("owner").await)
        .await
        .unwrap();
    shop.run(
        "owner",
        &format!(
            "SET standard_conforming_strings = off; {}",
            policies.sql().unwrap()
        ),
    )
    .await;
    let (pool, select) = (
        &shop.pool(&policies).await,
        &format!("SELECT id FROM {notes} ORDER BY id"),
    );
    let named = |name: &str| SecurityContext::new(Authentication::builder(name).build());
    for (id, name) in (0..).zip(NAMES) {
        assert_eq!(
            named(name).scope(numbers(pool, select)).await,
            [id, 12],
            "{name}"
        );
    }
    assert_eq!(named("a\0").scope(numbers(pool, select)).await, [12]);
    assert_eq!(named("many").scope(numbers(pool, select)).await, [12, 20]);
    assert!(
        named("many")
            .scope(has_alias::allows_in(pool))
            .await
            .unwrap()
    );
}
