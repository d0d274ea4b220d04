//! A condition, a check and a policy each give the rows that plain Rust does, for generated rules, callers and tables.

use std::ops::Deref;
use std::pin::Pin;

use sea_orm::DatabaseConnection;
use secure_query::__private::{TableRule, layout};
use secure_query::{CheckError, Condition};
use secure_runtime::{AccessDenied, SecurityContext, rule};
use secure_testkit::Database;
use secure_tests::explained;
use sqlx::QueryBuilder;

use super::model::{
    Doc, Folder, Member, Share, Tables, Topic, belongs_to, is_above, is_admin, is_shared,
    owns_above,
};
use crate::adapters::{Connections, with_pool};
use crate::model::{Rank, User, UserId};
use crate::policies::{Trial, table_rule};
use crate::samples::{Samples, seed};

/// `None` is unknown.
type Truth = Option<bool>;

fn truth(work_out: impl FnOnce() -> Truth) -> Truth {
    work_out()
}

fn not(value: Truth) -> Truth {
    value.map(|it| !it)
}

fn or(a: Truth, b: Truth) -> Truth {
    if a == Some(true) || b == Some(true) {
        Some(true)
    } else {
        a.and(b)
    }
}

fn and(a: Truth, b: Truth) -> Truth {
    not(or(not(a), not(b)))
}

fn eq<T: PartialEq>(a: Option<T>, b: Option<T>) -> Truth {
    Some(a? == b?)
}

fn any<T>(all: &[T], holds: impl Fn(&T) -> Truth) -> Truth {
    all.iter().map(holds).fold(Some(false), or)
}

fn each<T>(all: &[T], holds: impl Fn(&T) -> Truth) -> Truth {
    all.iter().map(holds).fold(Some(true), and)
}

/// What the rules read of a caller.
struct Me {
    id: Option<UserId>,
    boss: Option<UserId>,
    deputies: Option<Vec<Option<UserId>>>,
    name: Option<String>,
    is_auditor: bool,
    folder: Option<i32>,
}

impl Me {
    fn of(caller: &SecurityContext) -> Self {
        let who = caller.authentication();
        let user = who.principal::<User>();
        Self {
            id: user.map(|it| it.id),
            boss: user.and_then(|it| it.boss),
            deputies: user.map(|it| it.deputies.clone()),
            name: (!who.is_anonymous()).then(|| who.name().to_owned()),
            folder: user.and_then(User::folder),
            is_auditor: who.has_role("AUDITOR"),
        }
    }
}

/// A row with no `#[derive(Table)]`, whose columns have no table's name before them.
struct Bare(Doc);

impl Deref for Bare {
    type Target = Doc;

    fn deref(&self) -> &Doc {
        &self.0
    }
}

type Checking<'a, T> = Pin<Box<dyn Future<Output = Result<T, CheckError>> + Send + 'a>>;

struct Case {
    text: &'static str,
    in_rust: fn(&Doc, &Me, &Tables) -> Truth,
    condition: fn() -> Result<Condition, AccessDenied>,
    bare_condition: fn() -> Result<Condition, AccessDenied>,
    check: for<'a> fn(&'a DatabaseConnection, &'a [Doc]) -> Checking<'a, Vec<bool>>,
    require: for<'a> fn(&'a DatabaseConnection, &'a Doc) -> Checking<'a, ()>,
    policy: TableRule,
}

macro_rules! case {
    ($rule:ident, $text:expr, $call:literal, $in_rust:expr) => {{
        #[rule($call, query)]
        fn bare(doc: &Bare);
        Case {
            text: $text,
            #[allow(unused_variables)]
            in_rust: $in_rust,
            condition: $rule::condition,
            bare_condition: bare::condition,
            check: |db, docs| Box::pin($rule::allows_each_in(db, docs)),
            require: |db, doc| Box::pin($rule::require_in(db, doc)),
            policy: table_rule!($rule),
        }
    }};
}

/// Under an alias, which is the name of another table.
async fn aliased(db: &Connections, condition: &Condition) -> sqlx::Result<Vec<i32>> {
    with_pool!(db, |pool| {
        let mut query = QueryBuilder::new("SELECT share.id FROM doc AS share WHERE ");
        secure_query::sqlx::push(&mut query, &condition.clone().table("share"));
        query
            .push(" ORDER BY 1")
            .build_query_scalar()
            .fetch_all(pool)
            .await
    })
}

/// The rows that the case allows, once every way to ask it has given them.
async fn agreed(
    db: &mut Connections,
    case: &Case,
    caller: &SecurityContext,
    all: &Tables,
    turn: usize,
) -> Vec<i32> {
    let me = Me::of(caller);
    let passes = Vec::from_iter(
        all.docs
            .iter()
            .map(|doc| (case.in_rust)(doc, &me, all) == Some(true)),
    );
    let ids = Vec::from_iter(
        (all.docs.iter().zip(&passes)).filter_map(|(doc, passes)| passes.then_some(doc.id)),
    );
    let checked = caller.clone().scope((case.check)(&db.sea, &all.docs)).await;
    assert_eq!(
        checked.map_err(|error| format!("{error:?}")),
        Ok(passes),
        "the check, {}",
        case.text
    );
    let adapters = db.adapters();
    for (at, make) in [case.condition, case.bare_condition]
        .into_iter()
        .enumerate()
    {
        let (condition, adapter) = (
            caller.clone().sync_scope(make).unwrap(),
            adapters[(turn + at) % adapters.len()],
        );
        let found = db
            .select(adapter, &condition)
            .await
            .map_err(|error| error.to_string());
        let sql = secure_query::Sql::new("{condition}", &condition, db.dialect).unwrap();
        assert_eq!(
            found.as_ref(),
            Ok(&ids),
            "{adapter:?}, {}\n{}",
            case.text,
            sql.text()
        );
        if turn % 2 == at {
            assert_eq!(
                aliased(db, &condition).await.unwrap(),
                ids,
                "an alias, {}",
                case.text
            );
        }
    }
    ids
}

fn cases() -> Vec<Case> {
    Vec::from(include!(concat!(env!("OUT_DIR"), "/across.rs"))).into_flattened()
}

/// With many nulls, with few, and with documents alone.
fn contents() -> [Tables; 3] {
    let docs = Tables::seeded(seed(), 4).docs;
    [
        Tables::seeded(seed(), 5),
        Tables::seeded(seed() + 1, 60),
        Tables {
            docs,
            ..Tables::default()
        },
    ]
}

async fn each_way_to_ask_gives_the_rows_that_rust_does(db: &mut Connections) {
    let (cases, callers) = (&cases(), Samples::new(seed()).callers(4));
    let mut telling = std::collections::HashSet::new();
    for all in contents() {
        all.store(db).await;
        for case in cases {
            for (turn, caller) in callers.iter().enumerate() {
                let allowed = agreed(db, case, caller, &all, turn).await.len();
                telling.extend((0 < allowed && allowed < all.docs.len()).then_some(case.text));
            }
        }
    }
    assert!(
        4 * telling.len() > 3 * cases.len(),
        "only {} cases tell rows apart",
        telling.len()
    );
}

#[tokio::test]
async fn the_outcomes_of_an_explanation_give_the_decision() {
    let (db, callers) = (Connections::sqlite().await, Samples::new(seed()).callers(4));
    let all = Tables::seeded(seed(), 5);
    all.store(&db).await;
    for case in cases() {
        for (caller, doc) in callers.iter().cycle().zip(&all.docs) {
            let expected = (case.in_rust)(doc, &Me::of(caller), &all);
            let lines = match caller.clone().scope((case.require)(&db.sea, doc)).await {
                Ok(()) => None,
                Err(CheckError::Denied(denied)) => Some(explained::lines(&denied)),
                Err(other) => panic!("{other:?}"),
            };
            assert_eq!(lines.is_none(), expected == Some(true), "{}", case.text);
            if let Some(lines) = lines {
                // The opposite of a rule has that rule's terms one step in.
                let indent = if lines[0].contains("@rule") { 2 } else { 0 };
                let outcome = explained::outcome(case.text, &lines, indent);
                assert_ne!(outcome, Some(true), "{}\n{lines:#?}", case.text);
            }
        }
    }
}

crate::on_each_database!(each_way_to_ask_gives_the_rows_that_rust_does);

#[tokio::test]
#[ignore = "needs PostgreSQL's initdb and postgres on PATH"]
async fn a_policy_lets_through_the_rows_that_rust_does() {
    let db = &Connections::postgres(Database::postgres()).await;
    let layouts = [
        layout::<Doc>(),
        layout::<Share>(),
        layout::<Member>(),
        layout::<Folder>(),
        layout::<Topic>(),
    ];
    let (mut trial, callers) = (
        Trial::new(db, &layouts).await,
        Samples::new(seed()).callers(4),
    );
    for all in contents() {
        all.store(db).await;
        trial.prepare().await;
        for case in cases() {
            trial.enforce(case.policy).await;
            for caller in &callers {
                let me = Me::of(caller);
                let allowed =
                    (all.docs.iter()).filter(|doc| (case.in_rust)(doc, &me, &all) == Some(true));
                trial
                    .assert_allows(
                        Some(caller),
                        &Vec::from_iter(allowed.map(|doc| doc.id)),
                        case.text,
                    )
                    .await;
            }
        }
        trial.finish().await;
    }
}
