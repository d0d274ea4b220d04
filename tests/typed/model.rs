//! The application's types.

use std::collections::{BTreeMap, HashSet};

use secure_runtime::{AccessDenied, Authentication, SecurityContext};

pub type Outcome = Result<(), AccessDenied>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, secure_query::Stored)]
pub struct UserId(pub u8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct OrgId(pub u8);

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Rank {
    #[default]
    Member,
    Admin,
    Owner,
}

#[derive(Clone, Copy, Debug, PartialEq, secure_runtime::Role)]
pub enum Role {
    #[role(includes(Editor, HeadClerk))]
    Admin,
    #[role(name = "X21A-IN-0003", includes(Reader), grants("orders:write"))]
    Editor,
    #[role(grants("orders:read", "stock:read"))]
    Reader,
    HeadClerk,
    HRLevel2Agent,
}

#[derive(Clone, Debug, Default)]
pub struct User {
    pub id: UserId,
    pub rank: Rank,
    pub ranks: BTreeMap<OrgId, Rank>,
    pub teams: Vec<i64>,
    pub friends: HashSet<UserId>,
    pub manager: Option<UserId>,
}

impl User {
    pub fn rank_in(&self, org: &OrgId) -> Option<Rank> {
        self.ranks.get(org).copied()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Doc {
    pub owner: Option<UserId>,
    pub org: Option<OrgId>,
    pub team: Option<i32>,
    pub editors: Vec<String>,
    pub reviewers: Option<Vec<Option<UserId>>>,
    pub state: String,
}

impl Doc {
    pub fn owner(&self) -> Option<UserId> {
        self.owner
    }

    pub fn is_in(&self, state: &str) -> bool {
        self.state == state
    }
}

pub fn doc(owner: u8) -> Doc {
    Doc {
        owner: Some(UserId(owner)),
        ..Doc::default()
    }
}

pub fn as_user(user: User, roles: &[Role]) -> SecurityContext {
    SecurityContext::new(
        Authentication::builder("ana")
            .roles(roles)
            .principal(user)
            .build(),
    )
}

/// User 1, of this rank.
pub fn ana(rank: Rank, roles: &[Role]) -> SecurityContext {
    as_user(
        User {
            id: UserId(1),
            rank,
            ..User::default()
        },
        roles,
    )
}

pub fn member() -> SecurityContext {
    ana(Rank::Member, &[])
}
