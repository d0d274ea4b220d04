//! The tables, and all that decides who may have which row. After a change here, write the migration again:
//! `cargo run -p example-saas -- sql > examples/saas/migrations/2_policies.sql`.

use secure_query::Table;
use secure_runtime::rule;
use serde::{Deserialize, Serialize};
use sqlx::FromRow;

pub struct User {
    pub id: i64,
}

#[derive(Table, FromRow, Serialize)]
#[table(name = "account", key = id, read = is_own_account)]
pub struct Account {
    pub id: i64,
    pub name: String,
}

/// The login has no user yet, so it is a caller with a role of its own.
#[rule("#account.id == principal.id or hasRole('LOGIN')", query)]
fn is_own_account(account: &Account);

#[derive(Table, FromRow, Serialize)]
#[table(name = "org", read = is_own_org)]
pub struct Org {
    id: i64,
    name: String,
}

#[rule("@belongs_to(#org.id)", query)]
fn is_own_org(org: &Org);

#[rule("Member::any(|m| m.org == #org and m.account == principal.id)", query)]
fn belongs_to(org: i64);

#[derive(Table, FromRow, Serialize)]
#[table(name = "member", read = is_colleague)]
pub struct Member {
    org: i64,
    account: i64,
}

#[rule("@belongs_to(#member.org)", query)]
fn is_colleague(member: &Member);

#[derive(Table, FromRow, Serialize)]
#[table(name = "folder", key = id, parent = parent, read = is_folder_of_own_org)]
pub struct Folder {
    id: i64,
    org: i64,
    parent: Option<i64>,
    owner: i64,
    name: String,
}

#[rule("@belongs_to(#folder.org)", query)]
fn is_folder_of_own_org(folder: &Folder);

#[derive(Table, FromRow, Serialize, Deserialize)]
#[table(name = "document", key = id, read = may_read, insert = may_create, update = may_edit, delete = may_delete)]
pub struct Document {
    #[serde(default)]
    pub id: i64,
    pub org: i64,
    pub folder: Option<i64>,
    pub owner: i64,
    pub title: String,
    pub body: String,
    #[serde(default)]
    pub is_trashed: bool,
}

#[rule(
    "(@belongs_to(#doc.org) and (
        #doc.owner == principal.id
        or Share::any(|s| s.document == #doc.id and s.account == principal.id)
        or Folder::ancestors(#doc.folder).any(|f| f.owner == principal.id)))
     or @may_sweep(#doc)",
    query
)]
fn may_read(doc: &Document);

#[rule(
    "#doc.owner == principal.id and @belongs_to(#doc.org) and @is_filed_at_home(#doc)",
    query
)]
fn may_create(doc: &Document);

/// A term sees a table as it was before the statement, so the last one keeps a row's organisation and owner.
#[rule(
    "(#doc.owner == principal.id or Share::any(|s| s.document == #doc.id and s.account == principal.id and s.can_edit))
     and @is_filed_at_home(#doc)
     and Document::any(|old| old.id == #doc.id and old.org == #doc.org and old.owner == #doc.owner)",
    query
)]
fn may_edit(doc: &Document);

#[rule("#doc.owner == principal.id or @may_sweep(#doc)", query)]
fn may_delete(doc: &Document);

#[rule("hasRole('SWEEPER') and #doc.is_trashed", query)]
fn may_sweep(doc: &Document);

/// A foreign key would take the folder of any organisation.
#[rule(
    "#doc.folder == null or Folder::any(|f| f.id == #doc.folder and f.org == #doc.org)",
    query
)]
fn is_filed_at_home(doc: &Document);

#[derive(Table, Deserialize)]
#[table(name = "share", insert = is_given_to_a_colleague)]
pub struct Share {
    pub document: i64,
    pub account: i64,
    pub can_edit: bool,
}

#[rule(
    "Document::any(|d| d.id == #share.document and d.owner == principal.id and @belongs_to(d.org)
        and Member::any(|m| m.org == d.org and m.account == #share.account))",
    query
)]
fn is_given_to_a_colleague(share: &Share);

#[derive(Table, FromRow, Serialize, Deserialize)]
#[table(name = "comment", read = is_on_a_readable_document, write = is_own_comment)]
pub struct Comment {
    pub document: i64,
    pub author: i64,
    pub text: String,
}

#[rule("Document::any(|d| d.id == #comment.document and @may_read(d))", query)]
fn is_on_a_readable_document(comment: &Comment);

#[rule(
    "#comment.author == principal.id and @is_on_a_readable_document(#comment)",
    query
)]
fn is_own_comment(comment: &Comment);
