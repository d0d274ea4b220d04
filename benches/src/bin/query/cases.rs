//! The rules, and the same rules by hand.

use chrono::{DateTime, Utc};
use secure_query::Condition;
use secure_runtime::{AccessDenied, rule};

use crate::table::{Doc, Folder, Member, ROWS, Share, State, minute};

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

#[rule("#doc.author != principal", query)]
fn is_by_another(doc: &Doc);

#[rule("#doc.state == State::Draft", query)]
fn is_draft(doc: &Doc);

#[rule("#doc.created > #since", query)]
fn is_recent(doc: &Doc, since: DateTime<Utc>);

#[rule(
    "#doc.owner == principal.id
     or Share::any(|s| s.doc == #doc.id and s.who == principal.id)
     or Member::any(|m| m.org == #doc.org and m.who == principal.id)",
    query
)]
pub fn may_open(doc: &Doc);

#[rule(
    "Folder::ancestors(#doc.folder).any(|f| f.owner == principal.id)",
    query
)]
pub fn is_below_mine(doc: &Doc);

/// One document in a thousand is later.
pub fn since() -> DateTime<Utc> {
    minute(ROWS - 1000)
}

pub struct Case {
    pub name: &'static str,
    pub condition: fn() -> Result<Condition, AccessDenied>,
    /// The ways to write the `WHERE`, of which the fastest counts. What is in braces is bound.
    pub by_hand: &'static [&'static str],
    /// The index that must be in its plan, if it has one.
    pub index: &'static str,
    /// The highest ratio to the SQL by hand that is wanted.
    pub target: f64,
}

pub const ALTERNATIVES: &str = "own, shared or organisation's";

pub const EVERYWHERE: &[Case] = &[
    Case {
        name: "public or own",
        condition: may_read::condition,
        by_hand: &["(public = TRUE OR owner = {7})"],
        index: "by_owner",
        target: 1.1,
    },
    Case {
        name: "teams",
        condition: in_team::condition,
        by_hand: &["team IN ({3}, {5}, {8})"],
        index: "by_team",
        target: 1.1,
    },
    Case {
        name: "uuid",
        condition: in_org::condition,
        by_hand: &["org = {org}"],
        index: "by_org",
        target: 1.1,
    },
    Case {
        name: "text",
        condition: wrote::condition,
        by_hand: &["author = {name}"],
        index: "by_author",
        target: 1.1,
    },
    Case {
        name: ALTERNATIVES,
        condition: may_open::condition,
        by_hand: &[
            "(owner = {7} OR id IN (SELECT doc FROM share WHERE who = {7}) OR org IN (SELECT org FROM member WHERE who = {7}))",
            "(owner = {7} OR id = ANY (ARRAY(SELECT doc FROM share WHERE who = {7})) \
             OR org = ANY (ARRAY(SELECT org FROM member WHERE who = {7})))",
            "(owner = {7} OR EXISTS (SELECT 1 FROM share s WHERE s.doc = doc.id AND s.who = {7}) \
             OR EXISTS (SELECT 1 FROM member m WHERE m.org = doc.org AND m.who = {7}))",
            "id IN (SELECT id FROM (SELECT id FROM doc WHERE owner = {7} UNION SELECT doc FROM share WHERE who = {7} \
             UNION SELECT d.id FROM doc d JOIN member m ON m.org = d.org WHERE m.who = {7}) AS ids)",
        ],
        index: "",
        target: 1.25,
    },
    Case {
        name: "tree",
        condition: is_below_mine::condition,
        by_hand: &[
            "folder IN (WITH RECURSIVE below (id) AS (SELECT id FROM folder WHERE owner = {7} \
             UNION SELECT f.id FROM below JOIN folder f ON f.parent = below.id) SELECT id FROM below)",
            "folder = ANY (ARRAY(WITH RECURSIVE below (id) AS (SELECT id FROM folder WHERE owner = {7} \
             UNION SELECT f.id FROM below JOIN folder f ON f.parent = below.id) SELECT id FROM below))",
        ],
        index: "",
        target: 1.25,
    },
];

pub const ON_POSTGRES: &[Case] = &[
    Case {
        name: "enum",
        condition: is_draft::condition,
        by_hand: &["state = 'Draft'"],
        index: "by_state",
        target: 1.25,
    },
    Case {
        name: "another text",
        condition: is_by_another::condition,
        by_hand: &["author <> {name}"],
        index: "",
        target: 1.25,
    },
    Case {
        name: "time",
        condition: || is_recent::condition(since()),
        by_hand: &["created > {since}"],
        index: "",
        target: 1.25,
    },
];

/// [`may_open`] for a document that is not the caller's own.
pub const MAY_OPEN: &str = "SELECT 1 WHERE EXISTS (SELECT 1 FROM share WHERE doc = {id} AND who = {7}) \
    OR EXISTS (SELECT 1 FROM member WHERE org = {org} AND who = {7})";

pub const IS_BELOW_MINE: &str = "SELECT 1 WHERE EXISTS (WITH RECURSIVE above (id, parent, owner) AS \
    (SELECT id, parent, owner FROM folder WHERE id = {folder} \
    UNION SELECT f.id, f.parent, f.owner FROM above JOIN folder f ON f.id = above.parent) \
    SELECT 1 FROM above WHERE owner = {7})";
