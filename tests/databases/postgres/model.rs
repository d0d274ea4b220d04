use secure_query::Table;
use secure_runtime::{Authentication, SecurityContext, rule};

pub struct User {
    pub id: i64,
}

pub fn user(id: i64) -> SecurityContext {
    SecurityContext::new(
        Authentication::builder(format!("user{id}"))
            .principal(User { id })
            .build(),
    )
}

pub fn with_role(role: &str) -> SecurityContext {
    SecurityContext::new(Authentication::builder("job").roles([role]).build())
}

#[derive(Table)]
#[table(name = "doc", key = id, read = may_read, write = may_edit)]
pub struct Doc {
    pub id: i64,
    pub owner: i64,
    pub folder: Option<i64>,
    pub is_public: bool,
    #[allow(dead_code, reason = "no rule reads it, so no view may have it")]
    pub title: String,
}

#[derive(Table)]
#[table(name = "share", read = is_for_me, insert = is_of_mine)]
pub struct Share {
    pub doc: i64,
    pub who: i64,
}

/// It has no rule, so the service sees it empty.
#[derive(Table)]
#[table(name = "block")]
pub struct Block {
    pub doc: i64,
    pub who: i64,
}

#[derive(Table)]
#[table(name = "folder", key = id, parent = parent, read = is_below_mine)]
pub struct Folder {
    pub id: i64,
    pub parent: Option<i64>,
    pub owner: i64,
}

#[rule(
    "(#doc.is_public or #doc.owner == principal.id or hasRole('AUDITOR')
        or Share::any(|s| s.doc == #doc.id and s.who == principal.id)
        or Folder::ancestors(#doc.folder).any(|f| f.owner == principal.id))
     and !Block::any(|b| b.doc == #doc.id and b.who == principal.id)",
    query
)]
pub fn may_read(doc: &Doc);

#[rule("#doc.owner == principal.id or hasRole('JANITOR')", query)]
pub fn may_edit(doc: &Doc);

#[rule("#share.who == principal.id", query)]
fn is_for_me(share: &Share);

#[rule("Doc::any(|d| d.id == #share.doc and @may_edit(d))", query)]
fn is_of_mine(share: &Share);

#[rule(
    "Folder::ancestors(#folder.id).any(|f| f.owner == principal.id)",
    query
)]
fn is_below_mine(folder: &Folder);

/// User 1 reads documents 1, 3, 4 and 5, and is blocked from 6, which is theirs. User 2 reads 2 to 5.
pub const SCHEMA: &str = "
    CREATE TABLE doc (id bigint PRIMARY KEY, owner bigint NOT NULL, folder bigint, is_public boolean NOT NULL DEFAULT false,
        title text NOT NULL DEFAULT 'secret');
    CREATE TABLE share (doc bigint NOT NULL, who bigint NOT NULL, PRIMARY KEY (who, doc));
    CREATE TABLE block (doc bigint NOT NULL, who bigint NOT NULL, PRIMARY KEY (who, doc));
    CREATE TABLE folder (id bigint PRIMARY KEY, parent bigint, owner bigint NOT NULL);
    CREATE TABLE country (id bigint);
    CREATE INDEX ON doc (owner); CREATE INDEX ON doc (folder); CREATE INDEX ON doc (is_public);
    CREATE INDEX ON folder (parent); CREATE INDEX ON folder (owner);
    INSERT INTO doc VALUES (1, 1, NULL, false), (2, 2, NULL, false), (3, 2, NULL, false), (4, 2, 11, false), (5, 2, NULL, true), (6, 1, NULL, false);
    INSERT INTO share VALUES (3, 1); INSERT INTO block VALUES (6, 1); INSERT INTO country VALUES (34);
    INSERT INTO folder VALUES (10, NULL, 1), (11, 10, 2), (12, 11, 3), (13, NULL, 3);
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO app";
