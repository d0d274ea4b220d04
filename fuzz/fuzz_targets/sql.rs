//! The condition takes the place of one mark in the statement's code, and all else stays as it was.

#![no_main]

use std::sync::LazyLock;

use secure_query::{Condition, Dialect, Error, Sql};
use secure_runtime::{Authentication, SecurityContext, rule};

const MARK: &str = "{condition}";

struct Doc {
    owner: i64,
}

#[rule("#doc.owner == 7", query)]
fn may_read(doc: &Doc);

static CONDITION: LazyLock<Condition> = LazyLock::new(|| {
    let ana = SecurityContext::new(Authentication::builder("ana").build());
    ana.sync_scope(may_read::condition).unwrap()
});

libfuzzer_sys::fuzz_target!(|statement: &str| {
    for dialect in [Dialect::Sqlite, Dialect::Postgres, Dialect::MySql] {
        let Ok(sql) = Sql::new(statement, &CONDITION, dialect) else {
            continue;
        };
        let is_place = |(at, _)| {
            let rest = sql.text().strip_prefix(&statement[..at]);
            let put = rest.and_then(|rest| rest.strip_suffix(&statement[at + MARK.len()..]));
            put.is_some_and(|put| put.starts_with('(') && put.contains("owner"))
        };
        assert!(statement.match_indices(MARK).any(is_place));
        assert_eq!(
            Sql::new(sql.text(), &CONDITION, dialect),
            Err(Error::NoPlace)
        );
    }
});
