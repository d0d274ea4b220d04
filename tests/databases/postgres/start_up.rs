//! Each way in which a database would not enforce the rules.

use secure_query::Table;
use secure_runtime::rule;
use sqlx::postgres::PgPoolOptions;

use crate::fixture::{Shop, docs, execute, policies, policies_in};
use crate::model::{SCHEMA, user};

const MIGRATE: &str = "run the SQL of `Policies::sql`";

/// What breaks it, a part of the cause, and what mends it, unless the help has SQL for that.
/// `{policy}`, `{view}` and `{function}` are those of `doc`.
const FAULTS: &[(&str, &str, &str)] = &[
    (
        "CREATE ROLE team; GRANT team TO app; GRANT TRUNCATE ON share TO team",
        "may TRUNCATE \"share\"",
        "",
    ),
    (
        "CREATE TABLE h (); GRANT SELECT ON h TO team",
        "undeclared table public.h",
        "",
    ),
    (
        "CREATE VIEW i WITH (security_invoker) AS TABLE doc; GRANT SELECT ON i TO app; CREATE OR REPLACE VIEW i AS TABLE doc",
        "undeclared view public.i",
        "ALTER VIEW i SET (security_invoker); DROP VIEW i",
    ),
    (
        "CREATE SCHEMA j CREATE TABLE k (); CREATE VIEW l WITH (security_invoker) AS TABLE j.k; GRANT SELECT ON j.k, l TO app",
        "undeclared table j.k",
        "",
    ),
    (
        "ALTER ROLE app SUPERUSER",
        "the role app is a superuser",
        "ALTER ROLE app NOSUPERUSER",
    ),
    (
        "ALTER ROLE app BYPASSRLS",
        "the role app has BYPASSRLS",
        "ALTER ROLE app NOBYPASSRLS",
    ),
    (
        "ALTER ROLE app REPLICATION",
        "the role app has REPLICATION",
        "ALTER ROLE app NOREPLICATION",
    ),
    (
        "GRANT test TO app",
        "the role app can become test, which is a superuser",
        "REVOKE test FROM app",
    ),
    (
        "CREATE ROLE a BYPASSRLS; CREATE ROLE b NOINHERIT IN ROLE a; GRANT b TO app",
        "can become a, which has BYPASSRLS",
        "DROP ROLE b",
    ),
    (
        "ALTER ROLE app NOINHERIT; GRANT owner TO app",
        "can become owner, which is the owner of \"doc\"",
        "REVOKE owner FROM app; ALTER ROLE app INHERIT",
    ),
    (
        "ALTER TABLE share OWNER TO app",
        "the role app is the owner of \"share\"",
        "ALTER TABLE share OWNER TO owner",
    ),
    (
        "GRANT pg_read_server_files TO app",
        "reaches the files of the server",
        "REVOKE pg_read_server_files FROM app",
    ),
    (
        "GRANT pg_read_all_data TO app",
        "can reach the undeclared view secure_private.doc_",
        "REVOKE pg_read_all_data FROM app",
    ),
    (
        "DROP POLICY {policy} ON doc",
        "the policy to read \"doc\" (may_read) is missing",
        MIGRATE,
    ),
    (
        "ALTER POLICY {policy} ON doc USING (true)",
        "the policy to read \"doc\" (may_read) has been changed",
        MIGRATE,
    ),
    (
        "ALTER POLICY {policy} ON doc TO owner",
        "has been changed",
        MIGRATE,
    ),
    (
        "CREATE POLICY mine ON block USING (true)",
        "the policy mine on public.block was added or changed by hand",
        "DROP POLICY mine ON block",
    ),
    (
        "CREATE POLICY secure_read_0123456789ab ON doc USING (true)",
        "by hand",
        "DROP POLICY secure_read_0123456789ab ON doc",
    ),
    (
        "ALTER TABLE block DISABLE ROW LEVEL SECURITY",
        "row security is off on \"block\"",
        MIGRATE,
    ),
    (
        "ALTER TABLE block FORCE ROW LEVEL SECURITY",
        "row security is forced on \"block\"",
        "",
    ),
    (
        "CREATE ROLE heir; GRANT SELECT ON doc TO owner; ALTER TABLE doc OWNER TO heir",
        "has another owner than the table",
        "ALTER TABLE doc OWNER TO owner",
    ),
    (
        "ALTER VIEW secure_private.{view} SET (security_invoker)",
        "the view through which policies ask \"doc\" has been changed",
        MIGRATE,
    ),
    (
        "DROP FUNCTION secure_whole.{function}",
        "the function through which checks ask \"doc\" is missing",
        MIGRATE,
    ),
    (
        "GRANT USAGE ON SCHEMA secure_private TO app",
        "can reach the undeclared view secure_private.",
        "REVOKE USAGE ON SCHEMA secure_private FROM app",
    ),
    (
        "GRANT TRUNCATE ON doc TO PUBLIC",
        "the role app may TRUNCATE \"doc\"",
        "",
    ),
    (
        "CREATE TABLE a (x text); GRANT DELETE ON a TO app",
        "can reach the undeclared table public.a",
        "",
    ),
    (
        "CREATE TABLE b (x text, y text); GRANT SELECT (y) ON b TO PUBLIC",
        "can reach the undeclared table public.b",
        "",
    ),
    (
        "CREATE VIEW c AS TABLE doc; GRANT SELECT ON c TO app",
        "can reach the undeclared view public.c",
        "",
    ),
    (
        "CREATE MATERIALIZED VIEW d AS TABLE doc; GRANT SELECT ON d TO app",
        "can reach the undeclared view public.d",
        "",
    ),
    (
        "CREATE TABLE e () INHERITS (doc); GRANT SELECT ON e TO app",
        "can reach the undeclared table public.e",
        "DROP TABLE e",
    ),
    (
        "CREATE TABLE f (x text); GRANT SELECT ON f TO app; ALTER TABLE f ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON f USING (true)",
        "undeclared table public.f",
        "",
    ),
    (
        "ALTER TABLE doc INHERIT country",
        "can reach the undeclared table public.country",
        "ALTER TABLE doc NO INHERIT country",
    ),
    (
        "CREATE FUNCTION g() RETURNS SETOF doc SECURITY DEFINER LANGUAGE sql AS 'TABLE doc'",
        "can call public.g(), which is SECURITY DEFINER",
        "",
    ),
    (
        "ALTER TABLE folder ALTER COLUMN owner DROP NOT NULL",
        "the column \"owner\" of \"folder\" can be null, and `postgres::model::Folder::owner` is no `Option`",
        "",
    ),
    (
        "ALTER TABLE folder RENAME TO tree",
        "the role app finds no table \"folder\"",
        "ALTER TABLE tree RENAME TO folder",
    ),
    (
        "ALTER TABLE doc RENAME owner TO author",
        "the column \"owner\" of \"doc\" does not exist",
        "ALTER TABLE doc RENAME author TO owner",
    ),
];

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn each_fault_is_named_and_its_fix_mends_it() {
    let (shop, policies) = (Shop::migrated().await, &policies());
    let migration = format!("SET ROLE owner; {}", policies.sql().unwrap());
    let names = "SELECT polname::text, relname::text, proname::text FROM pg_policy, pg_class, pg_proc
        WHERE polrelid = 'doc'::regclass AND polcmd = 'r' AND relname LIKE 'doc\\_%' AND relkind = 'v' AND proname LIKE 'doc\\_%'";
    let (policy, view, function): (String, String, String) = sqlx::query_as(names)
        .fetch_one(&mut shop.as_role("test").await)
        .await
        .unwrap();
    for (fault, cause, fix) in FAULTS {
        shop.run(
            "test",
            &fault
                .replace("{policy}", &policy)
                .replace("{view}", &view)
                .replace("{function}", &function),
        )
        .await;
        let refusal = shop.refusal(policies).await;
        let help = refusal
            .split_once(cause)
            .and_then(|it| it.1.lines().nth(1)?.strip_prefix("help: "));
        let help = help.unwrap_or_else(|| panic!("{fault}\n{refusal}"));
        let fix = match *fix {
            "" => help
                .split("; or")
                .next()
                .and_then(|it| it.split(", or").next())
                .unwrap(),
            MIGRATE if help.starts_with(MIGRATE) => &migration,
            fix => fix,
        };
        shop.run("test", fix).await;
        shop.pool(policies).await.close().await;
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn all_causes_are_listed_at_once() {
    let shop = Shop::empty().await;
    shop.run("owner", SCHEMA).await;
    let refusal = shop.refusal(&policies_in(&["::model::"])).await;
    for cause in [
        "row security is off on \"doc\"",
        "to insert \"share\" (is_of_mine) is missing",
        "undeclared table public.country",
    ] {
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn the_role_that_logged_in_counts_whatever_it_has_become() {
    let shop = Shop::migrated().await;
    for login in ["owner", "test"] {
        shop.run("test", &format!("GRANT app TO {login}")).await;
        let started = policies()
            .connect(
                PgPoolOptions::new(),
                shop.url(login) + "?options=-c%20role%3Dapp",
            )
            .await;
        assert!(
            started
                .unwrap_err()
                .to_string()
                .contains(&format!("the role app can become {login}"))
        );
    }
    shop.run("test", "ALTER ROLE app CREATEROLE").await;
    let can_join_any_role = shop
        .all("SELECT current_setting('server_version_num')::bigint")
        .await[0]
        < 160_000;
    assert_eq!(
        policies()
            .connect(PgPoolOptions::new(), shop.url("app"))
            .await
            .is_err(),
        can_join_any_role
    );
}

#[derive(Table)]
#[table(name = "event", read = is_mine_and_past)]
struct Event {
    owner: i64,
    at: Option<chrono::DateTime<chrono::Utc>>,
}

#[rule(
    "#event.owner == principal.id and #event.at > chrono::DateTime::UNIX_EPOCH",
    query
)]
fn is_mine_and_past(event: &Event);

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_partition_and_a_column_of_another_type_are_refused() {
    let (shop, policies) = (Shop::empty().await, &policies_in(&["Event"]));
    let schema = "CREATE DOMAIN id AS integer; CREATE TABLE event (owner id NOT NULL, at timestamp) PARTITION BY LIST (owner);
        CREATE TABLE part PARTITION OF event DEFAULT; INSERT INTO event VALUES (1, now()), (2, now());
        GRANT SELECT ON event, part TO app;";
    let [drop, create] = [policies.drop_sql(), policies.sql()].map(Result::unwrap);
    shop.run("owner", &format!("{schema} {create}")).await;
    let refusal = shop.refusal(&policies.clone().open("part")).await;
    assert!(
        refusal.contains("can reach the undeclared partition public.part"),
        "{refusal}"
    );
    assert!(refusal.contains("has the type timestamp without time zone, and `postgres::start_up::Event::at` needs timestamptz"), "{refusal}");
    shop.run("owner", &format!("REVOKE ALL ON part FROM app; {drop} ALTER TABLE event ALTER at TYPE timestamptz; {create}")).await;
    assert_eq!(
        user(1)
            .scope(execute(&shop.pool(policies).await, "TABLE event"))
            .await
            .unwrap(),
        1
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn what_is_open_or_elsewhere_starts_and_a_view_cannot_be_asked() {
    let shop = Shop::migrated().await;
    let schema = "CREATE TABLE log (at integer) PARTITION BY LIST (at); CREATE TABLE old PARTITION OF log DEFAULT;
        CREATE VIEW mine WITH (security_invoker) AS TABLE doc; GRANT ALL ON log, old, mine TO app;
        CREATE FUNCTION log_in() RETURNS integer SECURITY DEFINER RETURN 1";
    shop.run("owner", schema).await;
    let more = policies_in(&["::model::", "Event"])
        .open("country")
        .open("public.log")
        .open("log_in")
        .open("later");
    assert!(
        shop.refusal(&more)
            .await
            .contains("finds no table \"event\"")
    );
    let more = policies_in(&["::model::", "Ban"])
        .open("country")
        .open("public.log")
        .open("log_in")
        .open("later");
    shop.pool(&more.clone().elsewhere("ban")).await;
    shop.run("owner", "CREATE VIEW ban AS TABLE block").await;
    assert!(
        shop.refusal(&more.open("ban"))
            .await
            .contains("a rule asks \"ban\", which is no table")
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn a_table_that_has_taken_the_name_of_another_is_not_asked_through_the_old_view() {
    let shop = Shop::migrated().await;
    shop.run("owner", "ALTER TABLE block RENAME TO old; CREATE TABLE block (LIKE old); INSERT INTO block VALUES (1, 1)").await;
    let refusal = shop.refusal(&policies()).await;
    let drop = refusal
        .split_once("reads another table")
        .and_then(|it| it.1.split_once("help: ")?.1.split_once(';'));
    shop.run(
        "owner",
        &format!("{}; {}", drop.unwrap().0, policies().sql().unwrap()),
    )
    .await;
    assert_eq!(
        user(1).scope(docs(&shop.pool(&policies()).await)).await,
        [3, 4, 5, 6]
    );
    assert!(
        shop.refusal(&policies().open("public.doc"))
            .await
            .contains("is also given to `open`")
    );
    shop.run("test", "REVOKE USAGE ON SCHEMA public FROM PUBLIC")
        .await;
    assert!(
        shop.refusal(&policies().open("public.country"))
            .await
            .contains("GRANT USAGE on its schema")
    );
}

#[derive(Table)]
#[table(schema = "public", name = "doc", read = is_any_doc)]
struct Qualified {}

#[rule("isAuthenticated()", query)]
fn is_any_doc(doc: &Qualified);

#[tokio::test]
#[ignore = "needs PostgreSQL's programs on PATH"]
async fn one_table_cannot_have_rules_under_two_names() {
    let (shop, both) = (
        Shop::migrated().await,
        policies_in(&["::model::", "Qualified"]).open("country"),
    );
    shop.run("owner", &both.sql().unwrap()).await;
    assert!(
        shop.refusal(&both)
            .await
            .contains("are one table, and each has rules")
    );
}
