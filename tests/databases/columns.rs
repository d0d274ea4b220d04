//! Columns that are not as the rule thinks, or that only one database has.

use chrono::{DateTime, NaiveDateTime, Utc};
use secure_query::{Dialect, Stored, field};
use secure_runtime::rule;
use secure_tests::user;
use uuid::Uuid;
use uuid::fmt::Hyphenated;

use crate::adapters::Connections;
use crate::tables::{as_ana, assert_fails, assert_finds, has_key, in_teams, is_dated, owns, table};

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
        let is = |key| as_ana(|| has_key::condition(key)).column(field!(Uuid), "key_");
        if db.is_mariadb() {
            table(db, "key_ UUID", &rows).await;
            assert_finds(db, &condition, &[2]).await;
            assert_finds(db, &is(blocked), &[1]).await;
        }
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

#[rule("#at <= #now", query)]
fn is_due(at: Option<DateTime<Utc>>, now: DateTime<Utc>);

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

#[rule("#size == #wanted", query)]
fn has_size(size: u64, wanted: u64);

#[rule("#at == #wanted", query)]
fn is_at(at: NaiveDateTime, wanted: NaiveDateTime);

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
        let rows = "(1, '2027-01-02 10:00:00', -1), (2, '2027-01-02 10:00:01', -2), (3, '2027-01-02 10:00:02', 1)";
        table(db, "at DATETIME, size BIGINT", rows).await;
        db.execute("CREATE INDEX by_at ON doc (at); CREATE INDEX by_size ON doc (size)")
            .await;
        for (time, ids) in [("00", &[1][..]), ("00.25", &[]), ("00.75", &[])] {
            let time = format!("2027-01-02T10:00:{time}").parse().unwrap();
            assert_finds(db, &as_ana(|| is_at::condition(time)), ids).await;
        }
        assert_finds(db, &as_ana(|| has_size::condition(u64::MAX)), &[]).await;
        table(db, "owner VARCHAR(9) CHARACTER SET latin1", "(1, '?')").await;
        let foreign = user("李", &[]).sync_scope(owns::condition).unwrap();
        let cause = if db.is_mariadb() {
            "Illegal mix of collations"
        } else {
            "Cannot convert"
        };
        assert_fails(db, &foreign, cause).await;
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

#[rule("#at in #wanted", query)]
fn is_at_an_instant(at: DateTime<Utc>, wanted: &[DateTime<Utc>]);

#[rule("#at in #wanted", query)]
fn is_at_a_time(at: NaiveDateTime, wanted: &[NaiveDateTime]);

async fn postgres_finds_a_time_to_the_microsecond(db: &mut Connections) {
    let seconds = [
        -9_000_000_000,
        -1,
        0,
        1 << 31,
        (1 << 32) - 1,
        1 << 32,
        1 << 37,
    ];
    let micros = seconds
        .into_iter()
        .flat_map(|second: i64| (0..140).map(move |at| second * 1_000_000 + at * 7129));
    let times = Vec::from_iter(micros.map(|it| DateTime::from_timestamp_micros(it).unwrap()));
    let rows = Vec::from_iter(
        (1..)
            .zip(&times)
            .map(|(id, time)| format!("({id}, '{time}')")),
    )
    .join(", ");
    let all = Vec::from_iter(1..=times.len() as i32);
    table(db, "at timestamptz", &rows).await;
    assert_finds(db, &as_ana(|| is_at_an_instant::condition(&times)), &all).await;
    let times = Vec::from_iter(times.iter().map(DateTime::naive_utc));
    table(db, "at timestamp", &rows).await;
    assert_finds(db, &as_ana(|| is_at_a_time::condition(&times)), &all).await;
}

/// They share one server, which is slow to start.
async fn no_column_makes_a_query_wider(db: &mut Connections) {
    a_value_in_another_form_is_not_unequal(db).await;
    a_uuid_in_upper_case_is_not_another(db).await;
    a_column_of_another_type_lets_no_row_in(db).await;
    what_only_one_database_has_is_read_as_its_driver_does(db).await;
    if db.dialect == Dialect::Postgres {
        postgres_finds_a_time_to_the_microsecond(db).await;
    }
}

crate::on_each_database!(no_column_makes_a_query_wider);
