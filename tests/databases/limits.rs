//! The caller's values, at the limits of what a database can hold.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use secure_runtime::rule;
use secure_testkit::Database;
use secure_tests::user;

use crate::adapters::Connections;
use crate::tables::{as_ana, assert_finds, is_of_another, table};

#[rule("#at <= #limit", query)]
fn is_by(at: SystemTime, limit: SystemTime);

#[tokio::test]
async fn no_row_is_before_a_time_that_is_too_early_to_hold() {
    let db = &mut Connections::sqlite().await;
    table(db, "at DATETIME", "(1, '2027-01-02 10:00:00')").await;
    let ages = Duration::from_secs(1 << 50);
    for (limit, ids) in [(UNIX_EPOCH - ages, &[][..]), (UNIX_EPOCH + ages, &[1])] {
        assert_finds(db, &as_ana(|| is_by::condition(limit)), ids).await;
    }
}

#[tokio::test]
async fn a_text_with_a_nul_equals_itself_where_a_column_can_hold_it() {
    let db = &mut Connections::sqlite().await;
    let rows = "(1, 'a' || char(0) || 'b'), (2, 'a')";
    table(db, "owner TEXT", rows).await;
    let condition = user("a\0b", &[]).sync_scope(is_of_another::condition);
    assert_finds(db, &condition.unwrap(), &[2]).await;
}

#[rule("#owner in #names", query)]
fn is_listed(owner: &str, names: &[String]);

/// In Latin-1 the row has the bytes that `ñ` has in UTF-8, and the collation takes it for `a±`.
#[tokio::test]
#[ignore = "needs mariadb-install-db and mariadbd"]
async fn a_text_does_not_match_a_row_that_has_its_bytes_in_another_character_set() {
    let db = &mut Connections::mariadb(Database::mariadb()).await;
    let rows = "(1, 'Ã±'), (2, 'ñ')";
    table(db, "owner VARCHAR(9) CHARACTER SET latin1", rows).await;
    let names = ["ñ", "a±"].map(str::to_owned);
    assert_finds(db, &as_ana(|| is_listed::condition(&names)), &[2]).await;
}
