//! A single check that asks the database.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use diesel_async::pooled_connection::{AsyncDieselConnectionManager, bb8, deadpool};
use diesel_async::sync_connection_wrapper::SyncConnectionWrapper;
use diesel_async::{AsyncConnection, AsyncMysqlConnection, AsyncPgConnection};
use sea_orm::{DatabaseConnection, TransactionTrait};
use secure_query::{CheckError, Dialect};
use secure_runtime::{
    AccessDenied, Authentication, DenialKind, Permitted, SecurityContext, rule, secured,
};
use secure_testkit::Log;
use secure_tests::{anonymous, ran, runs};
use sqlx::{Sqlite, SqlitePool, Transaction};

use super::model::{Doc, Member, Share, Tables, belongs_to, is_shared};
use crate::adapters::{Connections, Others, Pool, with_pool};
use crate::model::{User, UserId};
use crate::samples::Samples;

const ME: Option<UserId> = Some(UserId(7));

pub fn me(roles: &[&str]) -> SecurityContext {
    let callers = Samples::new(1).callers(4);
    let user = callers
        .iter()
        .find_map(|it| it.authentication().principal::<User>());
    let user = User {
        id: UserId(7),
        ..user.unwrap().clone()
    };
    SecurityContext::new(
        Authentication::builder("ana")
            .roles(roles.iter().copied())
            .principal(user)
            .build(),
    )
}

pub fn doc(id: i32) -> Doc {
    Doc {
        id,
        owner: Some(UserId(if id == 1 { 7 } else { 8 })),
        ..Doc::default()
    }
}

/// Document 1 is the caller's, 2 is shared with them, and 3 is neither.
pub async fn three_docs(db: &Connections) {
    let shares = vec![Share {
        id: 1,
        doc: Some(2),
        user: ME,
        can_edit: false,
    }];
    Tables {
        docs: [1, 2, 3].map(doc).into(),
        shares,
        ..Tables::default()
    }
    .store(db)
    .await;
}

#[rule(
    "#doc.owner == principal.id or @is_shared(#doc) or Member::any(|m| m.user == principal.id)",
    query
)]
fn may_read(doc: &Doc);

#[rule("isAuthenticated() and !Share::any(|s| s.doc == #id and s.user == principal.id)")]
fn is_unshared(id: i32);

#[derive(Debug, PartialEq)]
pub enum AppError {
    Denied(DenialKind, Option<&'static str>),
    Down,
}

impl From<AccessDenied> for AppError {
    fn from(denied: AccessDenied) -> Self {
        Self::Denied(denied.kind(), denied.reason())
    }
}

impl From<CheckError> for AppError {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Denied(denied) => denied.into(),
            _ => Self::Down,
        }
    }
}

pub type Answer<T = ()> = Result<T, AppError>;

const REFUSED: Answer = Err(AppError::Denied(DenialKind::Forbidden, None));
const NOT_SHARED: Answer = Err(AppError::Denied(DenialKind::Forbidden, Some("not_shared")));

pub fn sendable<F: Future + Send>(future: F) -> F {
    future
}

async fn each_pool_connection_and_transaction_can_be_asked(db: &mut Connections) {
    macro_rules! ask {
        ($($db:expr),+) => {$(
            let docs = [1, 2, 3].map(doc);
            let each = sendable(me(&[]).scope(may_read::allows_each_in($db, &docs))).await;
            assert_eq!(each.unwrap(), [true, true, false], stringify!($db));
        )+};
    }
    macro_rules! ask_diesel {
        ($connection:ty, $url:expr) => {{
            let manager = || AsyncDieselConnectionManager::<$connection>::new($url);
            let bb8 = bb8::Pool::builder().build(manager()).await.unwrap();
            let deadpool = deadpool::Pool::builder(manager()).build().unwrap();
            let mut alone = <$connection>::establish(&$url).await.unwrap();
            ask!(&bb8, &deadpool, &mut bb8.get().await.unwrap(), &mut alone);
            let inside = alone.transaction(async |tx| {
                ask!(&mut *tx);
                diesel::QueryResult::Ok(())
            });
            inside.await.unwrap();
        }};
    }
    three_docs(db).await;
    with_pool!(db, |pool| {
        ask!(
            pool,
            &Arc::new(pool.clone()),
            &mut pool.acquire().await.unwrap()
        );
        let mut tx = pool.begin().await.unwrap();
        ask!(&mut tx, &mut *tx);
    });
    ask!(&db.sea, &db.sea.begin().await.unwrap());
    match db.dialect {
        Dialect::Sqlite => ask_diesel!(SyncConnectionWrapper<diesel::SqliteConnection>, &db.url),
        Dialect::Postgres => ask_diesel!(AsyncPgConnection, &db.url),
        _ => ask_diesel!(
            AsyncMysqlConnection,
            &format!("{}?prefer_socket=false", db.url)
        ),
    }
    if let Others::MySql(_, Some(mariadb)) = &mut db.others {
        ask!(&mut *mariadb);
    }
}

/// What `work` gives, and how many statements it sends.
pub async fn counted<T>(
    db: &Connections,
    caller: SecurityContext,
    work: impl AsyncFnOnce(&DatabaseConnection) -> T,
) -> (T, usize) {
    let (mut sea, count) = (db.sea.clone(), Arc::new(AtomicUsize::new(0)));
    let counter = count.clone();
    sea.set_metric_callback(move |_| _ = counter.fetch_add(1, Relaxed));
    (caller.scope(work(&sea)).await, count.load(Relaxed))
}

async fn a_check_is_one_statement_or_none_if_the_caller_and_the_row_decide(db: &mut Connections) {
    three_docs(db).await;
    for (id, answer, statements) in [(1, Ok(()), 0), (2, Ok(()), 1), (3, NOT_SHARED, 1)] {
        let require = async |sea: &_| Ok(may_read::require_in(sea, &doc(id)).await?);
        assert_eq!(counted(db, me(&[]), require).await, (answer, statements));
    }
    let allows = async |sea: &_| may_read::allows_in(sea, &doc(2)).await.unwrap();
    assert_eq!(counted(db, anonymous(), allows).await, (false, 0));
    for (rows, statements) in [(0, 0), (1, 0), (50, 1), (2500, 3)] {
        let docs = Vec::from_iter((1..=rows).map(doc));
        let each = async |sea: &_| may_read::allows_each_in(sea, &docs).await.unwrap();
        let expected = Vec::from_iter((1..=rows).map(|id| id < 3));
        assert_eq!(counted(db, me(&[]), each).await, (expected, statements));
    }
}

#[rule("isAuthenticated() and #ids.all(|id| Doc::any(|d| d.id == id and @may_read(d)))")]
fn may_read_all(ids: &[i32]);

#[rule("#ids.any(|id| Doc::any(|d| d.id == id and @may_read(d)))")]
fn may_read_one(ids: &[i32]);

async fn a_batch_is_checked_to_its_last_id(db: &mut Connections) {
    three_docs(db).await;
    let huge = |usual, last| Vec::from_iter(std::iter::repeat_n(usual, 3000).chain([last]));
    let unknown = Vec::from_iter(4..3000);
    for (ids, all, one) in [
        (vec![], true, false),
        (vec![1, 2], true, true),
        (vec![1, 2, 3], false, true),
        (vec![1, 4], false, true),
        (huge(1, 2), true, true),
        (huge(2, 3), false, true),
        (huge(3, 2), false, true),
        (unknown, false, false),
    ] {
        let both = async {
            (
                may_read_all::allows_in(&db.sea, &ids).await.unwrap(),
                may_read_one::allows_in(&db.sea, &ids).await.unwrap(),
            )
        };
        assert_eq!(me(&[]).scope(both).await, (all, one), "{} ids", ids.len());
    }
}

#[secured(access = "@is_unshared(#id)", db = "#db")]
async fn archive(db: &DatabaseConnection, id: i32) -> Answer {
    Ok(ran(())?)
}

async fn a_database_error_is_an_error_under_not_too(db: &mut Connections) {
    three_docs(db).await;
    assert_eq!(me(&[]).scope(archive(&db.sea, 2)).await, REFUSED);
    db.execute("DROP TABLE share").await;
    let log = Log::capture();
    assert_eq!(
        me(&[]).scope(archive(&db.sea, 3)).await,
        Err(AppError::Down)
    );
    assert_eq!(runs(), 0);
    let is_audited = |line: &str| line.contains("::archive") && line.contains(r#"outcome="error""#);
    assert!(log.text().lines().any(is_audited));
    let error = me(&[])
        .scope(is_unshared::allows_in(&db.sea, 3))
        .await
        .unwrap_err();
    assert!(
        std::error::Error::source(&error)
            .unwrap()
            .to_string()
            .contains("share")
    );
}

crate::on_each_database!(
    each_pool_connection_and_transaction_can_be_asked
    a_check_is_one_statement_or_none_if_the_caller_and_the_row_decide
    a_batch_is_checked_to_its_last_id
    a_database_error_is_an_error_under_not_too
);

pub async fn sqlite() -> (SqlitePool, Connections) {
    let db = Connections::sqlite().await;
    three_docs(&db).await;
    let Pool::Sqlite(pool) = &db.pool else {
        unreachable!()
    };
    (pool.clone(), db)
}

struct Docs {
    pool: SqlitePool,
}

#[secured(
    always = "Doc::any(|d| d.id == #id and @may_read(d))",
    db = "#self.pool"
)]
impl Docs {
    #[secured(access = "permitAll")]
    async fn export(&self, id: i32) -> Answer {
        Ok(ran(())?)
    }

    #[secured(post = "@is_shared(returnObject)")]
    async fn find(&self, id: i32) -> Answer<Doc> {
        Ok(doc(id))
    }
}

#[tokio::test]
async fn a_block_gives_its_database_to_each_rule_in_it() {
    let (pool, _db) = sqlite().await;
    let docs = Docs { pool };
    for (id, exported, found) in [
        (1, Ok(()), NOT_SHARED),
        (2, Ok(()), Ok(())),
        (3, REFUSED, REFUSED),
        (4, REFUSED, REFUSED),
    ] {
        assert_eq!(sendable(me(&[]).scope(docs.export(id))).await, exported);
        assert_eq!(me(&[]).scope(docs.find(id)).await.map(drop), found);
    }
    let lost = Err(AppError::Denied(DenialKind::NoContext, None));
    assert_eq!((docs.export(1).await, runs()), (lost, 2));
}

#[secured(
    access = "Share::any(|s| s.doc == #id and s.user == principal.id)",
    db = "&mut #tx"
)]
async fn touch(tx: &mut Transaction<'_, Sqlite>, id: i32) -> Answer {
    sqlx::query("SELECT 1").execute(&mut **tx).await.unwrap();
    Ok(ran(())?)
}

#[tokio::test]
async fn a_check_in_a_transaction_sees_what_that_wrote() {
    let (pool, _db) = sqlite().await;
    let mut tx = pool.begin().await.unwrap();
    assert_eq!(
        (me(&[]).scope(touch(&mut tx, 3)).await, runs()),
        (REFUSED, 0)
    );
    sqlx::query("UPDATE share SET doc = 3")
        .execute(&mut *tx)
        .await
        .unwrap();
    assert_eq!(sendable(me(&[]).scope(touch(&mut tx, 3))).await, Ok(()));
}

#[secured]
trait Store {
    #[secured(access = "@is_shared(#doc)", db = "#pool")]
    async fn open(&self, pool: &SqlitePool, doc: &Doc) -> Answer;
}

#[secured(inherit)]
impl Store for () {
    async fn open(&self, _: &SqlitePool, _: &Doc) -> Answer {
        Ok(ran(())?)
    }
}

#[tokio::test]
async fn a_traits_rule_asks_the_database_for_each_impl() {
    let (pool, _db) = sqlite().await;
    assert_eq!(
        (me(&[]).scope(().open(&pool, &doc(3))).await, runs()),
        (NOT_SHARED, 0)
    );
    assert_eq!(me(&[]).scope(().open(&pool, &doc(2))).await, Ok(()));
}

#[tokio::test]
async fn permit_in_gives_a_proof_only_if_the_database_agrees() {
    let (pool, _db) = sqlite().await;
    let permit = async |id| Answer::Ok(me(&[]).scope(is_shared::permit_in(&pool, doc(id))).await?);
    let shared: Permitted<Doc, is_shared> = permit(2).await.unwrap();
    assert_eq!((shared.id, permit(3).await.map(drop)), (2, NOT_SHARED));
}

#[tokio::test]
async fn a_refusal_has_the_reason_of_the_first_part_that_refuses() {
    #[rule("@is_shared(#doc) and @belongs_to(#org)")]
    fn both(doc: &Doc, org: &uuid::Uuid);

    let (pool, _db) = sqlite().await;
    let require = async |id| {
        Ok(me(&[])
            .scope(both::require_in(&pool, &doc(id), &uuid::Uuid::nil()))
            .await?)
    };
    assert_eq!(
        [require(3).await, require(2).await],
        [
            NOT_SHARED,
            Err(AppError::Denied(DenialKind::Forbidden, Some("outsider")))
        ]
    );
}

#[tokio::test]
async fn a_rule_may_await_another_service_and_ask_a_table() {
    async fn is_online(_: &Authentication, id: &i32) -> Answer<bool> {
        (*id > 0).then_some(true).ok_or(AppError::Down)
    }
    #[rule("@is_online(#doc.id).await and @is_shared(#doc)")]
    async fn may_stream(doc: &Doc) -> Answer;

    let (pool, _db) = sqlite().await;
    for (id, answer) in [(2, Ok(())), (3, NOT_SHARED), (0, Err(AppError::Down))] {
        assert_eq!(
            sendable(me(&[]).scope(may_stream::require_in(&pool, &doc(id)))).await,
            answer
        );
    }
}

#[tokio::test]
async fn only_an_always_asks_its_table_before_a_predicate_runs() {
    fn fails(_: &Authentication) -> Answer {
        Err(AppError::Down)
    }
    #[secured(access = "@is_shared(#doc) and @fails()", db = "#pool")]
    async fn together(pool: &SqlitePool, doc: &Doc) -> Answer {
        Ok(ran(())?)
    }
    // A named rule needs no `.await`, and takes one.
    #[secured(always = "@is_shared(#doc).await", access = "@fails()", db = "#pool")]
    async fn in_turn(pool: &SqlitePool, doc: &Doc) -> Answer {
        Ok(ran(())?)
    }
    let (pool, _db) = sqlite().await;
    assert_eq!(
        me(&[]).scope(together(&pool, &doc(3))).await,
        Err(AppError::Down)
    );
    assert_eq!(
        (me(&[]).scope(in_turn(&pool, &doc(3))).await, runs()),
        (NOT_SHARED, 0)
    );
}
