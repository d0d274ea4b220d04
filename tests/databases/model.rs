//! A row with a field of each type, and a user to compare it with.

use std::collections::{BTreeSet, HashSet};

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use secure_query::{Stored, Table};
use time::OffsetDateTime;
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Stored, sqlx::Type)]
#[sqlx(transparent)]
pub struct UserId(pub i64);

/// Its order is not that of the alphabet.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Stored, sqlx::Type)]
#[sqlx(type_name = "state", rename_all = "snake_case")]
pub enum State {
    Open,
    InReview,
    Draft,
    #[sqlx(rename = "top secret")]
    Secret,
}

/// Nor is this what is stored.
impl AsRef<str> for State {
    fn as_ref(&self) -> &str {
        if *self == Self::Secret {
            "hush"
        } else {
            "loud"
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Stored, sqlx::Type)]
#[repr(i32)]
pub enum Rank {
    Guest = -1,
    Member,
    Admin = 10,
}

#[derive(Clone, Debug, Table, sqlx::FromRow)]
#[table(name = "doc")]
pub struct Doc {
    pub id: i32,
    pub public: bool,
    pub flag: Option<bool>,
    pub owner: Option<UserId>,
    pub reviewer: Option<UserId>,
    pub level: i16,
    pub name: Option<String>,
    pub code: Option<String>,
    pub org: Option<Uuid>,
    /// sqlx does not know a MariaDB `ENUM` for its own, so it is read unchecked.
    #[sqlx(skip)]
    #[table(column = "state")]
    pub state: Option<State>,
    pub rank: Rank,
    pub floor: Option<Rank>,
    pub at: Option<DateTime<Utc>>,
    pub local: Option<NaiveDateTime>,
    pub day: Option<NaiveDate>,
    pub seen: Option<OffsetDateTime>,
}

#[derive(Clone, Debug)]
pub struct User {
    pub id: UserId,
    pub boss: Option<UserId>,
    pub friends: HashSet<UserId>,
    pub deputies: Vec<Option<UserId>>,
    pub is_staff: bool,
    pub quota: u64,
    pub nickname: Option<String>,
    pub code: String,
    pub aliases: BTreeSet<String>,
    pub org: Uuid,
    pub orgs: Option<Vec<Uuid>>,
    pub clearance: State,
    pub states: Vec<State>,
    pub rank: Rank,
    pub now: DateTime<Utc>,
    pub local: NaiveDateTime,
    pub today: NaiveDate,
    pub since: OffsetDateTime,
    pub moments: Vec<OffsetDateTime>,
}

impl User {
    pub fn folder(&self) -> Option<i32> {
        self.boss.map(|boss| (boss.0.rem_euclid(7) + 3) as i32)
    }

    pub fn closest(&self) -> Vec<UserId> {
        self.boss.into_iter().chain([self.id]).collect()
    }
}
