//! A page and its count: from a rule's condition, by hand, and with `post_filter`.

mod table;

use std::time::Instant;

use secure_benches::{median, ratio, target};
use secure_runtime::secured;
use secure_testkit::{Database, TempDir};
use sqlx::{AssertSqlSafe, Connection, QueryBuilder, Row};

use table::{Case, Doc, ROWS, by_hand, may_read};

secure_runtime::declare_principal!(table::User);

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const ROUNDS: usize = 301;
const COLUMNS: &str = "id, public, owner, team, org, author";

/// The ids on the first page, and the count.
type Page = (Vec<i64>, i64);

async fn timed(work: impl Future<Output = Outcome<Page>>) -> Outcome<(Page, f64)> {
    let start = Instant::now();
    Ok((work.await?, start.elapsed().as_secs_f64() * 1e3))
}

/// sqlx has no one type for all databases, so each gets a module.
macro_rules! databases {
    ($($name:ident: $connection:ty, keys $keys:literal, $analyse:literal, $explain:literal, step $step:expr;)+) => {$(
        mod $name {
            use super::*;

            async fn fill(db: &mut $connection) -> Outcome<()> {
                let table = concat!(
                    "CREATE TABLE doc (id ", $keys, " NOT NULL, public BOOLEAN NOT NULL, owner BIGINT NOT NULL, ",
                    "team BIGINT NOT NULL, author VARCHAR(20) NOT NULL)"
                );
                sqlx::raw_sql(table).execute(&mut *db).await?;
                for first in (0..ROWS).step_by(5000) {
                    let mut insert = QueryBuilder::new(format!("INSERT INTO doc ({COLUMNS}) "));
                    insert.push_values((first..first + 5000).map(table::doc), |mut row, doc| {
                        row.push_bind(doc.id).push_bind(doc.public).push_bind(doc.owner);
                        row.push_bind(doc.team).push_bind(doc.org).push_bind(doc.author);
                    });
                    insert.build().execute(&mut *db).await?;
                }
                for column in ["public", "owner", "team", "org", "author"] {
                    let index = format!("CREATE INDEX by_{column} ON doc ({column})");
                    sqlx::raw_sql(AssertSqlSafe(index)).execute(&mut *db).await?;
                }
                sqlx::raw_sql($analyse).execute(db).await?;
                Ok(())
            }

            /// `where_` writes the `WHERE` of each of the two statements.
            async fn page(db: &mut $connection, where_: impl Fn(&mut QueryBuilder<<$connection as Connection>::Database>)) -> Outcome<Page> {
                let mut rows = QueryBuilder::new(format!("SELECT {COLUMNS} FROM doc WHERE "));
                where_(&mut rows);
                let rows: Vec<Doc> = rows.push(" ORDER BY id LIMIT 20").build_query_as().fetch_all(&mut *db).await?;
                let mut count = QueryBuilder::new("SELECT count(*) FROM doc WHERE ");
                where_(&mut count);
                let count = count.build_query_scalar().fetch_one(db).await?;
                Ok((rows.iter().map(|doc| doc.id).collect(), count))
            }

            async fn by_rule(db: &mut $connection, case: Case) -> Outcome<Page> {
                let condition = case.condition()?;
                page(db, |query| secure_query::sqlx::push(query, &condition)).await
            }

            #[secured(post_filter = "@may_read(filterObject)")]
            async fn all_readable(db: &mut $connection) -> Outcome<Vec<Doc>> {
                let all = sqlx::query_as(AssertSqlSafe(format!("SELECT {COLUMNS} FROM doc ORDER BY id")));
                Ok(all.fetch_all(db).await?)
            }

            /// A filter gives a full page and a true count only if it reads every row.
            async fn by_filter(db: &mut $connection) -> Outcome<Page> {
                let rows = all_readable(db).await?;
                Ok((rows.iter().take(20).map(|doc| doc.id).collect(), rows.len() as i64))
            }

            async fn plan(db: &mut $connection, case: Case) -> Outcome<String> {
                let mut query = QueryBuilder::new(concat!($explain, " SELECT count(*) FROM doc WHERE "));
                secure_query::sqlx::push(&mut query, &case.condition()?);
                let steps = query.build().fetch_all(db).await?;
                let steps = steps.iter().map(|row| row.get_unchecked::<String, _>($step));
                Ok(Vec::from_iter(steps).join("\n    "))
            }

            pub async fn measure(url: &str) -> Outcome<()> {
                let db = &mut <$connection>::connect(url).await?;
                fill(db).await?;
                for case in Case::ALL {
                    let (mut hand, mut rule) = (Vec::new(), Vec::new());
                    for round in 0..2 * ROUNDS {
                        // Each goes first in every other round.
                        match matches!(round % 4, 0 | 3) {
                            true => hand.push(timed(page(db, |query| _ = by_hand!(query, case))).await?),
                            false => rule.push(timed(by_rule(db, case)).await?),
                        }
                    }
                    let expected = hand[0].0.clone();
                    assert!(expected.0.len() == 20 && rule.iter().all(|(page, _)| *page == expected));
                    let [hand, rule] = [hand, rule].map(|all| Vec::from_iter(all.into_iter().map(|(_, time)| time)));
                    let name = format!("{} {case:?}", stringify!($name));
                    let plan = plan(db, case).await?;
                    println!(
                        "{name}: {} rows, by hand {:.3} ms, by rule {:.3} ms\n    {plan}",
                        expected.1, median(hand.clone()), median(rule.clone())
                    );
                    assert!(plan.contains(case.index()), "the index is not used");
                    target(&format!("{name}, rule / hand"), ratio(&rule, &hand), ..=1.1);
                    if case == Case::PublicOrOwn {
                        let mut filter = Vec::new();
                        for _ in 0..3 {
                            let (page, time) = timed(by_filter(db)).await?;
                            assert_eq!(page, expected);
                            filter.push(time);
                        }
                        let filter = median(filter);
                        println!("{name}: post_filter {filter:.0} ms, {:.0} times by hand", filter / median(hand));
                    }
                }
                Ok(())
            }
        }
    )+};
}

databases! {
    sqlite: sqlx::SqliteConnection, keys "INTEGER PRIMARY KEY, org BLOB", "ANALYZE", "EXPLAIN QUERY PLAN", step "detail";
    postgres: sqlx::PgConnection, keys "BIGINT PRIMARY KEY, org uuid", "VACUUM ANALYZE", "EXPLAIN", step 0;
    mariadb: sqlx::MySqlConnection, keys "BIGINT PRIMARY KEY, org BINARY(16)", "ANALYZE TABLE doc", "EXPLAIN", step "key";
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome<()> {
    let all = async {
        let folder = TempDir::new();
        sqlite::measure(&format!("sqlite://{}", folder.write("data", ""))).await?;
        let database = Database::postgres();
        let server = database.start();
        postgres::measure(&database.url()).await?;
        drop(server);
        let database = Database::mariadb();
        let _server = database.start();
        mariadb::measure(&database.url()).await
    };
    table::caller().scope(all).await
}
