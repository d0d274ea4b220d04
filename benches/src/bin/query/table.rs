//! A million documents, and the tables that say who may read them.

use chrono::{DateTime, TimeDelta, Utc};
use secure_query::{Stored, Table};
use secure_runtime::{Authentication, SecurityContext};
use uuid::Uuid;

pub const ROWS: i64 = 1_000_000;
/// Eight levels, with four folders in each folder.
pub const FOLDERS: i64 = 21_845;
pub const SHARES: i64 = 500_000;
pub const MEMBERS: i64 = 20_000;
pub const ME: i64 = 7;

pub struct User {
    pub id: i64,
    pub teams: Vec<i64>,
    pub org: Uuid,
}

#[derive(Default, PartialEq, Stored, sqlx::Type)]
#[sqlx(type_name = "state")]
pub enum State {
    Draft,
    #[default]
    Open,
}

#[derive(Table, sqlx::FromRow)]
#[table(name = "doc")]
pub struct Doc {
    pub id: i64,
    pub public: bool,
    pub owner: i64,
    pub team: i64,
    pub org: Uuid,
    pub author: String,
    pub folder: i64,
    #[sqlx(default)]
    pub state: State,
    pub created: DateTime<Utc>,
}

#[derive(Table)]
#[table(name = "share")]
pub struct Share {
    pub doc: i64,
    pub who: i64,
}

#[derive(Table)]
#[table(name = "member")]
pub struct Member {
    pub org: Uuid,
    pub who: i64,
}

#[derive(Table)]
#[table(name = "folder", key = id, parent = parent)]
pub struct Folder {
    pub id: i64,
    pub parent: Option<i64>,
    pub owner: i64,
}

/// One in a thousand is public or a draft, and each owner, team, organisation and author has about as many.
pub fn doc(id: i64) -> Doc {
    Doc {
        id,
        public: id % 1009 == 0,
        owner: id % 1000,
        team: id % 997,
        org: Uuid::from_u128((id % 991) as u128),
        author: format!("user{}", id % 983),
        folder: id % FOLDERS,
        state: if id % 1013 == 0 {
            State::Draft
        } else {
            State::Open
        },
        created: minute(id * 7919 % ROWS),
    }
}

pub fn minute(number: i64) -> DateTime<Utc> {
    DateTime::UNIX_EPOCH + TimeDelta::minutes(28_000_000 + number)
}

/// Each user has 500.
pub fn share(number: i64) -> Share {
    Share {
        doc: number * 7907 % ROWS,
        who: number / 500,
    }
}

/// Each user is in one organisation.
pub fn member(who: i64) -> Member {
    Member {
        org: Uuid::from_u128((who % 991) as u128),
        who,
    }
}

pub fn folder(id: i64) -> Folder {
    Folder {
        id,
        parent: (id > 0).then_some((id - 1) / 4),
        owner: (id + 900) % 1000,
    }
}

pub fn caller() -> SecurityContext {
    let user = User {
        id: ME,
        teams: vec![3, 5, 8],
        org: Uuid::from_u128(7),
    };
    SecurityContext::new(Authentication::builder("user7").principal(user).build())
}
