//! A query with no `WHERE` on the pool of secure-postgres, beside the same with its `WHERE` by hand on a plain pool.

mod tables;

use std::time::{Duration, Instant};

use secure_benches::{Outcome, compare, median, ratio, timed};
use secure_postgres::Policies;
use secure_testkit::Database;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, PgPool};

use tables::{CASES, Case, HEAVY, caller};

secure_runtime::declare_principal!(tables::User);

/// Where there is a `{}`, the `WHERE` by hand goes.
const ROW: &str = "SELECT * FROM @ WHERE id = $3 AND ({})";
const PAGE: &str = "SELECT * FROM @ WHERE ({}) ORDER BY id LIMIT 20";
const COUNT: &str = "SELECT count(*) FROM @ WHERE ({})";

#[derive(Clone)]
struct Statement {
    pool: PgPool,
    sql: String,
    user: i64,
    key: i64,
}

impl Statement {
    async fn run(&self) -> Outcome<Vec<i64>> {
        let query = sqlx::query_scalar(AssertSqlSafe(&*self.sql))
            .bind(self.user)
            .bind(self.user % 991);
        Ok(query.bind(self.key).fetch_all(&self.pool).await?)
    }
}

struct Pools {
    plain: PgPool,
    protected: PgPool,
}

impl Pools {
    /// The fastest way by hand, and the statement with no condition.
    async fn statements(
        &self,
        form: &str,
        case: &Case,
        user: i64,
        key: i64,
    ) -> Outcome<[Statement; 2]> {
        let on = |pool: &PgPool, by_hand| Statement {
            pool: pool.clone(),
            sql: form.replace('@', case.table).replace("{}", by_hand),
            user,
            key,
        };
        let mut all = Vec::new();
        for statement in case.by_hand.iter().map(|sql| on(&self.plain, sql)) {
            let (mut times, start) = (Vec::new(), Instant::now());
            while start.elapsed() < Duration::from_millis(500) {
                // Only the limit on its time fails it.
                times.push(
                    timed(statement.run())
                        .await
                        .map_or(f64::INFINITY, |it| it.1),
                );
            }
            all.push((median(times), statement));
        }
        let fastest = all
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .ok_or("no SQL by hand")?;
        Ok([fastest.1, on(&self.protected, "true")])
    }

    async fn measure(
        &self,
        name: &str,
        most: f64,
        forms: &[&str],
        case: &Case,
        user: i64,
        key: i64,
    ) -> Outcome<()> {
        let mut pairs = Vec::new();
        for form in forms {
            pairs.push(self.statements(form, case, user, key).await?);
        }
        let side = async |side: usize| {
            let mut found = Vec::new();
            for pair in &pairs {
                found.extend(pair[side].run().await?);
            }
            Ok(found)
        };
        let name = format!("{}, {name}", case.name);
        let nothing = &mut ();
        let both = compare(
            &name,
            most,
            nothing,
            async |()| side(0).await,
            async |()| side(1).await,
        );
        assert!(
            !caller(user).scope(both).await?.0.is_empty(),
            "{name}: there is no row"
        );
        Ok(())
    }

    async fn throughput(&self, case: &Case) -> Outcome<()> {
        let mut rates = [Vec::new(), Vec::new()];
        let statements = self.statements(ROW, case, case.user, case.key).await?;
        for _ in 0..5 {
            for (statement, rates) in statements.iter().zip(&mut rates) {
                let start = Instant::now();
                // Each reads a row of their own organisation.
                let callers = (0..32).map(|user| {
                    let statement = Statement {
                        user,
                        key: user + 991,
                        ..statement.clone()
                    };
                    tokio::spawn(caller(user).scope(async move {
                        let mut count = 0_u32;
                        while start.elapsed() < Duration::from_secs(1) {
                            count += statement.run().await.map_or(0, |rows| rows.len() as u32);
                        }
                        count
                    }))
                });
                let mut count = 0;
                for task in Vec::from_iter(callers) {
                    count += task.await?;
                }
                rates.push(f64::from(count) / start.elapsed().as_secs_f64());
            }
        }
        let [by_hand, by_rule] = rates.clone().map(median);
        println!(
            "{}, 32 callers on 8 connections: by hand {by_hand:.0}/s, by rule {by_rule:.0}/s, {:.2} of that",
            case.name,
            ratio(&rates[1], &rates[0])
        );
        Ok(())
    }
}

#[tokio::main]
async fn main() -> Outcome<()> {
    let database = Database::postgres();
    let (_server, policies) = (database.start(), Policies::declared());
    let owner = PgPool::connect(&database.url()).await?;
    for sql in [tables::FILL, &policies.sql()?, "VACUUM ANALYZE"] {
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&owner).await?;
    }
    let version: String = sqlx::query_scalar("SHOW server_version")
        .fetch_one(&owner)
        .await?;
    println!("PostgreSQL {version}");
    let options = || PgPoolOptions::new().max_connections(8);
    let by_hand = database
        .url()
        .parse::<PgConnectOptions>()?
        .options([("jit", "off"), ("statement_timeout", "1s")]);
    let pools = Pools {
        plain: options().connect_with(by_hand).await?,
        protected: policies
            .connect(options(), database.url().replace("test@", "app@"))
            .await?,
    };
    for case in CASES {
        pools
            .measure("a row by its key", 1.5, &[ROW], case, case.user, case.key)
            .await?;
        pools
            .measure(
                "a page and its count",
                1.5,
                &[PAGE, COUNT],
                case,
                case.user,
                0,
            )
            .await?;
        if let Some(key) = case.heavy_key {
            pools
                .measure(
                    "a row for a user with 100,000",
                    3.0,
                    &[ROW],
                    case,
                    HEAVY,
                    key,
                )
                .await?;
        }
    }
    for case in &CASES[..2] {
        pools.throughput(case).await?;
    }
    Ok(())
}
