//! A page and its count, and a single check: from a rule, by hand, and with `post_filter`.

mod cases;
mod table;

use secure_benches::{Outcome, compare, median, timed};
use secure_query::Condition;
use secure_runtime::secured;
use secure_testkit::{Database, TempDir};
use sqlx::{AssertSqlSafe, Connection, QueryBuilder, Row};

use cases::{Case, EVERYWHERE, ON_POSTGRES, is_below_mine, may_open, may_read};
use table::{Doc, FOLDERS, ME, MEMBERS, ROWS, SHARES};

secure_runtime::declare_principal!(table::User);

const CHECK_TARGET: f64 = 1.25;
const COLUMNS: &str = "id, public, owner, team, org, author, folder, created";
const PAGE: (&str, &str) = (COLUMNS, " ORDER BY id LIMIT 20");
const COUNT: (&str, &str) = ("count(*)", "");

/// The ids on the first page, and the count.
type Page = (Vec<i64>, i64);

macro_rules! insert {
    ($db:ident, $table:expr, $count:expr, $make:path, $($field:ident)+) => {
        for first in (0..$count).step_by(2500) {
            let mut insert = QueryBuilder::new(format!("INSERT INTO {} ", $table));
            insert.push_values((first..$count.min(first + 2500)).map($make), |mut values, row| {
                $(values.push_bind(row.$field);)+
            });
            insert.build().execute(&mut *$db).await?;
        }
    };
}

/// sqlx has no one type for all databases, so each gets a module.
macro_rules! databases {
    ($($name:ident: $connection:ty, $types:expr, $analyse:literal, $explain:literal, step $step:expr;)+) => {$(
        mod $name {
            use super::*;

            type Db = $connection;
            type Query = QueryBuilder<<Db as Connection>::Database>;

            async fn fill(db: &mut Db) -> Outcome<()> {
                let [first, key, uuid, state, time] = $types;
                let tables = format!(
                    "{first} CREATE TABLE doc (id {key} PRIMARY KEY, public BOOLEAN NOT NULL, owner BIGINT NOT NULL,
                        team BIGINT NOT NULL, org {uuid} NOT NULL, author VARCHAR(20) NOT NULL, folder BIGINT NOT NULL,
                        state {state} NOT NULL, created {time} NOT NULL);
                    CREATE TABLE share (doc BIGINT NOT NULL, who BIGINT NOT NULL, PRIMARY KEY (who, doc));
                    CREATE TABLE member (org {uuid} NOT NULL, who BIGINT NOT NULL, PRIMARY KEY (who, org));
                    CREATE TABLE folder (id {key} PRIMARY KEY, parent BIGINT, owner BIGINT NOT NULL)"
                );
                sqlx::raw_sql(AssertSqlSafe(tables)).execute(&mut *db).await?;
                insert!(db, "doc", ROWS, table::doc, id public owner team org author folder state created);
                insert!(db, "share", SHARES, table::share, doc who);
                insert!(db, "member", MEMBERS, table::member, org who);
                insert!(db, "folder", FOLDERS, table::folder, id parent owner);
                let indexes = ["public", "owner", "team", "org", "author", "folder", "state"]
                    .map(|column| format!("CREATE INDEX by_{column} ON doc ({column});"))
                    .concat();
                let more = "CREATE INDEX in_folder ON folder (parent); CREATE INDEX of_owner ON folder (owner)";
                sqlx::raw_sql(AssertSqlSafe(indexes + more)).execute(&mut *db).await?;
                sqlx::raw_sql($analyse).execute(db).await?;
                Ok(())
            }

            /// Binds what is in braces, some of which is from `doc`.
            fn push_by_hand(query: &mut Query, sql: &str, doc: &Doc) {
                for (at, piece) in sql.split(['{', '}']).enumerate() {
                    match piece {
                        text if at % 2 == 0 => query.push(text),
                        "id" => query.push_bind(doc.id),
                        "org" => query.push_bind(doc.org),
                        "name" => query.push_bind(&doc.author),
                        "folder" => query.push_bind(doc.folder),
                        "since" => query.push_bind(cases::since()),
                        number => query.push_bind(number.parse::<i64>().ok()),
                    };
                }
            }

            /// As the manual has it.
            fn push_union(query: &mut Query, condition: &Condition) {
                let Condition::Or(parts) = condition else { return secure_query::sqlx::push(query, condition) };
                query.push("id IN (SELECT id FROM (");
                for (at, part) in parts.iter().enumerate() {
                    query.push(if at == 0 { "" } else { " UNION " }).push("SELECT id FROM doc WHERE ");
                    secure_query::sqlx::push(query, part);
                }
                query.push(") AS ids)");
            }

            /// The first column of the page or the count, whose `WHERE` `where_` writes.
            async fn select(db: &mut Db, (columns, end): (&str, &str), where_: impl Fn(&mut Query)) -> Outcome<Vec<i64>> {
                let mut query = QueryBuilder::new(format!("SELECT {columns} FROM doc WHERE "));
                where_(&mut query);
                Ok(query.push(end).build_query_scalar().fetch_all(db).await?)
            }

            async fn page(db: &mut Db, rows: impl Fn(&mut Query), count: impl Fn(&mut Query)) -> Outcome<Page> {
                Ok((select(db, PAGE, rows).await?, select(db, COUNT, count).await?[0]))
            }

            /// The way to write `case` by hand that is best for this statement.
            async fn fastest(db: &mut Db, statement: (&str, &str), case: &Case) -> Outcome<&'static str> {
                let (mine, mut all) = (table::doc(ME), Vec::new());
                for sql in case.by_hand.iter().filter(|sql| stringify!($name) == "postgres" || !sql.contains("ARRAY")) {
                    let mut times = Vec::new();
                    for _ in 0..11 {
                        times.push(timed(select(db, statement, |query| push_by_hand(query, sql, &mine))).await?.1);
                    }
                    all.push((median(times), *sql));
                }
                Ok(all.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or("no SQL by hand")?.1)
            }

            #[secured(post_filter = "@may_read(filterObject)")]
            async fn all_readable(db: &mut Db) -> Outcome<Vec<Doc>> {
                let all = sqlx::query_as(AssertSqlSafe(format!("SELECT {COLUMNS} FROM doc ORDER BY id")));
                Ok(all.fetch_all(db).await?)
            }

            /// A filter gives a full page and a true count only if it reads every row.
            async fn by_filter(db: &mut Db) -> Outcome<Page> {
                let rows = all_readable(db).await?;
                Ok((rows.iter().take(20).map(|doc| doc.id).collect(), rows.len() as i64))
            }

            async fn plan(db: &mut Db, case: &Case) -> Outcome<String> {
                let mut query = QueryBuilder::new(concat!($explain, " SELECT count(*) FROM doc WHERE "));
                secure_query::sqlx::push(&mut query, &(case.condition)()?);
                let steps = query.build().fetch_all(db).await?;
                let steps = steps.iter().filter_map(|row| row.get_unchecked::<Option<String>, _>($step));
                Ok(Vec::from_iter(steps).join("\n    "))
            }

            async fn measure_page(db: &mut Db, case: &Case) -> Outcome<(Page, f64)> {
                let (rows, count) = (fastest(db, PAGE, case).await?, fastest(db, COUNT, case).await?);
                let mine = table::doc(ME);
                let by_hand = async |db: &mut Db| {
                    page(db, |query| push_by_hand(query, rows, &mine), |query| push_by_hand(query, count, &mine)).await
                };
                let by_rule = async |db: &mut Db| {
                    let condition = (case.condition)()?;
                    let push = |query: &mut Query| secure_query::sqlx::push(query, &condition);
                    page(db, push, push).await
                };
                let (found, time) = compare(&format!("{} {}", stringify!($name), case.name), case.target, db, by_hand, by_rule).await?;
                if case.name == cases::ALTERNATIVES && stringify!($name) == "mariadb" {
                    let by_union = async |db: &mut Db| {
                        let condition = (case.condition)()?;
                        let push = |query: &mut Query| push_union(query, &condition);
                        page(db, push, push).await
                    };
                    compare(&format!("{} {} as a UNION", stringify!($name), case.name), case.target, db, by_hand, by_union).await?;
                }
                let plan = plan(db, case).await?;
                println!("    {} rows\n    page by hand: {rows}\n    count by hand: {count}\n    {plan}", found.1);
                assert!(found.0.len() == 20 && plan.contains(case.index), "the page is short, or the index is not used");
                Ok((found, time))
            }

            async fn measure_checks(db: &mut Db) -> Outcome<()> {
                let by_hand = async |db: &mut Db, sql, doc| -> Outcome<bool> {
                    let mut query = QueryBuilder::new("");
                    push_by_hand(&mut query, sql, doc);
                    Ok(!query.build().fetch_all(db).await?.is_empty())
                };
                // One is of the caller's organisation, and one is three folders below theirs.
                let [doc, deep] = [ME + 991, 107 * 64 + 21].map(table::doc);
                let name = concat!(stringify!($name), " one check");
                let by_rule = async |db: &mut Db| Ok(may_open::allows_in(db, &doc).await?);
                assert!(compare(name, CHECK_TARGET, db, async |db| by_hand(db, cases::MAY_OPEN, &doc).await, by_rule).await?.0);
                let name = concat!(stringify!($name), " one check in the tree");
                let by_rule = async |db: &mut Db| Ok(is_below_mine::allows_in(db, &deep).await?);
                assert!(compare(name, CHECK_TARGET, db, async |db| by_hand(db, cases::IS_BELOW_MINE, &deep).await, by_rule).await?.0);
                Ok(())
            }

            pub async fn measure(url: &str, more: &[Case]) -> Outcome<()> {
                let db = &mut Db::connect(url).await?;
                fill(db).await?;
                let (expected, by_hand) = measure_page(db, &EVERYWHERE[0]).await?;
                let mut filter = Vec::new();
                for _ in 0..3 {
                    let (page, time) = timed(by_filter(db)).await?;
                    assert_eq!(page, expected);
                    filter.push(time);
                }
                let filter = median(filter);
                println!("{}: post_filter {filter:.0} ms, {:.0} times by hand", stringify!($name), filter / by_hand);
                for case in EVERYWHERE[1..].iter().chain(more) {
                    measure_page(db, case).await?;
                }
                measure_checks(db).await
            }
        }
    )+};
}

databases! {
    sqlite: sqlx::SqliteConnection, ["", "INTEGER", "BLOB", "TEXT", "TEXT"], "ANALYZE", "EXPLAIN QUERY PLAN", step "detail";
    postgres: sqlx::PgConnection, ["CREATE TYPE state AS ENUM ('Draft', 'Open');", "BIGINT", "uuid", "state", "timestamptz"],
        "VACUUM ANALYZE", "EXPLAIN", step 0;
    mariadb: sqlx::MySqlConnection, ["", "BIGINT", "BINARY(16)", "ENUM('Draft', 'Open')", "DATETIME(6)"],
        "ANALYZE TABLE doc, share, member, folder", "EXPLAIN", step "key";
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome<()> {
    let all = async {
        let folder = TempDir::new();
        sqlite::measure(&format!("sqlite://{}", folder.write("data", "")), &[]).await?;
        let database = Database::postgres();
        let server = database.start();
        postgres::measure(&database.url(), ON_POSTGRES).await?;
        drop(server);
        let database = Database::mariadb();
        let _server = database.start();
        mariadb::measure(&database.url(), &[]).await
    };
    table::caller().scope(all).await
}
