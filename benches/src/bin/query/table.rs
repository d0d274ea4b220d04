//! A million documents, their rules, and the same rules by hand.

use secure_query::Condition;
use secure_runtime::{AccessDenied, Authentication, SecurityContext, rule};
use uuid::Uuid;

pub const ROWS: i64 = 1_000_000;

pub struct User {
    pub id: i64,
    pub teams: Vec<i64>,
    pub org: Uuid,
}

#[derive(sqlx::FromRow)]
pub struct Doc {
    pub id: i64,
    pub public: bool,
    pub owner: i64,
    pub team: i64,
    pub org: Uuid,
    pub author: String,
}

/// One in a thousand is public, and each owner, team, organisation and author has about as many.
pub fn doc(id: i64) -> Doc {
    Doc {
        id,
        public: id % 1009 == 0,
        owner: id % 1000,
        team: id % 997,
        org: Uuid::from_u128((id % 991) as u128),
        author: format!("user{}", id % 983),
    }
}

pub fn caller() -> SecurityContext {
    let user = User {
        id: 7,
        teams: vec![3, 5, 8],
        org: Uuid::from_u128(7),
    };
    SecurityContext::new(Authentication::builder("user7").principal(user).build())
}

#[rule(
    "#doc.public or #doc.owner == principal.id or hasRole('AUDITOR')",
    query
)]
pub fn may_read(doc: &Doc);

#[rule("#doc.team in principal.teams", query)]
fn in_team(doc: &Doc);

#[rule("#doc.org == principal.org", query)]
fn in_org(doc: &Doc);

#[rule("#doc.author == principal", query)]
fn wrote(doc: &Doc);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    PublicOrOwn,
    Teams,
    Uuid,
    Text,
}

impl Case {
    pub const ALL: [Self; 4] = [Self::PublicOrOwn, Self::Teams, Self::Uuid, Self::Text];

    pub fn condition(self) -> Result<Condition, AccessDenied> {
        match self {
            Self::PublicOrOwn => may_read::condition(),
            Self::Teams => in_team::condition(),
            Self::Uuid => in_org::condition(),
            Self::Text => wrote::condition(),
        }
    }

    /// The index that must be in its plan.
    pub fn index(self) -> &'static str {
        match self {
            Self::PublicOrOwn => "by_owner",
            Self::Teams => "by_team",
            Self::Uuid => "by_org",
            Self::Text => "by_author",
        }
    }
}

/// Pushes the `WHERE` that one would write for a case.
macro_rules! by_hand {
    ($query:ident, $case:expr) => {
        match $case {
            Case::PublicOrOwn => $query
                .push("(public = TRUE OR owner = ")
                .push_bind(7_i64)
                .push(")"),
            Case::Teams => {
                $query
                    .push("team IN (")
                    .push_bind(3_i64)
                    .push(", ")
                    .push_bind(5_i64);
                $query.push(", ").push_bind(8_i64).push(")")
            }
            Case::Uuid => $query.push("org = ").push_bind(uuid::Uuid::from_u128(7)),
            Case::Text => $query.push("author = ").push_bind("user7"),
        }
    };
}

pub(crate) use by_hand;
