//! The tracker's own types. None of them is a text in a rule.

use secure_query::{Stored, Table};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

macro_rules! ids {
    ($($name:ident)+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Stored, sqlx::Type)]
        #[sqlx(transparent)]
        pub struct $name(pub Uuid);
    )+};
}

secure_runtime::acknowledge!("unseen", "it writes only the newtypes");
ids!(UserId OrgId TeamId IssueId);

/// What someone is in one organisation, from the lowest to the highest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Deserialize, Stored, sqlx::Type)]
pub enum Rank {
    Guest,
    Member,
    Admin,
    Owner,
}

/// What someone is to the service as a whole.
#[derive(Clone, Copy, Debug, secure_runtime::Role, sqlx::Type)]
pub enum Role {
    Customer,
    #[role(includes(Customer), grants("customers:act-as"))]
    Support,
}

#[derive(Debug)]
pub struct User {
    pub id: UserId,
}

#[derive(Table)]
#[table(name = "member")]
pub struct Member {
    pub org: OrgId,
    pub user: UserId,
    pub rank: Rank,
}

#[derive(Table)]
#[table(name = "teammate")]
pub struct Teammate {
    pub team: TeamId,
    pub user: UserId,
}

#[derive(Table)]
#[table(name = "assignment")]
pub struct Assignment {
    pub issue: IssueId,
    pub user: UserId,
}

#[derive(Debug, Serialize, Table, sqlx::FromRow)]
#[table(name = "issue")]
pub struct Issue {
    pub id: IssueId,
    pub org: OrgId,
    /// Only this team sees it, if there is one.
    pub team: Option<TeamId>,
    /// `None` once the author's account is gone.
    pub author: Option<UserId>,
    pub title: String,
    pub is_open: bool,
}

#[derive(Debug, Deserialize)]
pub struct Draft {
    pub title: String,
    pub team: Option<TeamId>,
}

/// Which part of a list is wanted.
#[derive(Debug, Deserialize)]
pub struct Page {
    #[serde(default)]
    pub skip: u32,
    pub size: Option<u8>,
}
