//! A million rows in each table that has a rule, and the same rules by hand.

use secure_query::Table;
use secure_runtime::{Authentication, SecurityContext, rule};

pub struct User {
    id: i64,
    org: i64,
    grants: Vec<Grant>,
}

struct Grant {
    org: i64,
    least: i64,
}

/// They own 1,000 rows, have 500 shares and 142 folders, and are of one organisation.
pub const USUAL: i64 = 7;
/// They have 100,000 shares, and as many blocks.
pub const HEAVY: i64 = 5000;
/// They have 50 grants.
pub const GRANTED: i64 = 6000;

pub fn caller(id: i64) -> SecurityContext {
    let grants = (0..50)
        .filter(|_| id == GRANTED)
        .map(|org| Grant {
            org,
            least: 900 + org,
        })
        .collect();
    SecurityContext::new(
        Authentication::builder("user")
            .principal(User {
                id,
                org: id % 991,
                grants,
            })
            .build(),
    )
}

#[derive(Table)]
#[table(name = "invoice", read = is_of_own_org)]
struct Invoice {
    org: i64,
}

#[rule("#invoice.org == principal.org", query)]
fn is_of_own_org(invoice: &Invoice);

#[derive(Table)]
#[table(name = "doc", key = id, read = may_open)]
struct Doc {
    id: i64,
    owner: i64,
    org: i64,
}

#[rule(
    "#doc.owner == principal.id or hasRole('AUDITOR')
     or Share::any(|s| s.doc == #doc.id and s.who == principal.id)
     or Member::any(|m| m.org == #doc.org and m.who == principal.id)",
    query
)]
fn may_open(doc: &Doc);

#[derive(Table)]
#[table(name = "post", read = is_not_blocked)]
struct Post {
    id: i64,
    org: i64,
}

#[rule(
    "#post.org == principal.org and !Block::any(|b| b.post == #post.id and b.who == principal.id)",
    query
)]
fn is_not_blocked(post: &Post);

#[derive(Table)]
#[table(name = "file", read = is_below_mine)]
struct File {
    folder: i64,
}

#[rule(
    "Folder::ancestors(#file.folder).any(|f| f.owner == principal.id)",
    query
)]
fn is_below_mine(file: &File);

#[derive(Table)]
#[table(name = "note", read = is_on_own_doc)]
struct Note {
    doc: i64,
}

#[rule("Doc::any(|d| d.id == #note.doc and @may_open(d))", query)]
fn is_on_own_doc(note: &Note);

#[derive(Table)]
#[table(name = "task", read = is_granted)]
struct Task {
    org: i64,
    owner: i64,
}

#[rule(
    "principal.grants.any(|g| g.org == #task.org and #task.owner >= g.least)",
    query
)]
fn is_granted(task: &Task);

#[derive(Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    who: i64,
}

#[derive(Table)]
#[table(name = "block")]
struct Block {
    post: i64,
    who: i64,
}

#[derive(Table)]
#[table(name = "member")]
struct Member {
    org: i64,
    who: i64,
}

#[derive(Table)]
#[table(name = "folder", key = id, parent = parent)]
struct Folder {
    id: i64,
    parent: Option<i64>,
    owner: i64,
}

pub const FILL: &str = "
    CREATE ROLE app LOGIN;
    CREATE TABLE doc AS SELECT n AS id, n % 1000 AS owner, n % 991 AS org, 'row number ' || n AS title FROM generate_series(0::bigint, 999999) n;
    CREATE TABLE invoice AS TABLE doc; CREATE TABLE post AS TABLE doc; CREATE TABLE task AS TABLE doc;
    CREATE TABLE file AS SELECT id, id % 21845 AS folder, title FROM doc;
    CREATE TABLE note AS SELECT id, id AS doc, title FROM doc;
    CREATE TABLE share AS SELECT id * 7907 % 1000000 AS doc, id / 500 AS who FROM doc WHERE id < 500000
        UNION ALL SELECT id, 5000 FROM doc WHERE id % 10 = 0;
    CREATE TABLE block AS SELECT doc AS post, who FROM share;
    CREATE TABLE member AS SELECT org, id AS who FROM doc WHERE id < 20000;
    CREATE TABLE folder AS SELECT id, CASE WHEN id > 0 THEN (id - 1) / 4 END AS parent, (id + 900) % 1000 AS owner FROM doc WHERE id < 21845;
    ALTER TABLE doc ADD PRIMARY KEY (id), ALTER owner SET NOT NULL, ALTER org SET NOT NULL;
    ALTER TABLE invoice ADD PRIMARY KEY (id), ALTER org SET NOT NULL;
    ALTER TABLE post ADD PRIMARY KEY (id), ALTER org SET NOT NULL;
    ALTER TABLE task ADD PRIMARY KEY (id), ALTER owner SET NOT NULL, ALTER org SET NOT NULL; CREATE INDEX ON task (org);
    ALTER TABLE file ADD PRIMARY KEY (id), ALTER folder SET NOT NULL;
    ALTER TABLE note ADD PRIMARY KEY (id), ALTER doc SET NOT NULL;
    ALTER TABLE folder ADD PRIMARY KEY (id), ALTER owner SET NOT NULL;
    ALTER TABLE share ADD PRIMARY KEY (who, doc); ALTER TABLE block ADD PRIMARY KEY (who, post); ALTER TABLE member ADD PRIMARY KEY (who, org);
    CREATE INDEX ON doc (owner); CREATE INDEX ON doc (org); CREATE INDEX ON invoice (org, id); CREATE INDEX ON post (org, id);
    CREATE INDEX ON file (folder); CREATE INDEX ON note (doc); CREATE INDEX ON folder (parent); CREATE INDEX ON folder (owner);
    GRANT SELECT ON ALL TABLES IN SCHEMA public TO app";

pub struct Case {
    pub name: &'static str,
    pub table: &'static str,
    /// Ways to write the `WHERE`, of which the fastest counts. `$1` is the user, and `$2` their organisation.
    pub by_hand: &'static [&'static str],
    pub user: i64,
    /// A row that they may read.
    pub key: i64,
    /// One that the heavy user may, if the rule reads their shares or blocks.
    pub heavy_key: Option<i64>,
}

pub const CASES: &[Case] = &[
    Case {
        name: "own organisation",
        table: "invoice",
        by_hand: &["org = $2"],
        user: USUAL,
        key: 998,
        heavy_key: None,
    },
    Case {
        name: "own, shared, organisation's or auditor",
        table: "doc",
        by_hand: &[
            "owner = $1 OR EXISTS (SELECT FROM share s WHERE s.doc = doc.id AND who = $1) OR EXISTS (SELECT FROM member m WHERE m.org = doc.org AND who = $1)",
            "owner = $1 OR id = ANY (ARRAY(SELECT doc FROM share WHERE who = $1)) OR org = ANY (ARRAY(SELECT org FROM member WHERE who = $1))",
        ],
        user: USUAL,
        key: 3500 * 7907 % 1_000_000,
        heavy_key: Some(500_010),
    },
    Case {
        name: "own organisation and not blocked",
        table: "post",
        by_hand: &[
            "org = $2 AND NOT EXISTS (SELECT FROM block b WHERE b.post = post.id AND who = $1)",
        ],
        user: USUAL,
        key: 998,
        heavy_key: Some(5000 % 991 + 991),
    },
    Case {
        name: "tree",
        table: "file",
        by_hand: &[
            "EXISTS (WITH RECURSIVE above AS (SELECT * FROM folder WHERE id = file.folder \
             UNION SELECT f.* FROM above JOIN folder f ON f.id = above.parent) SELECT FROM above WHERE owner = $1)",
            "folder = ANY (ARRAY(WITH RECURSIVE below AS (SELECT id FROM folder WHERE owner = $1 \
             UNION SELECT f.id FROM below JOIN folder f ON f.parent = below.id) TABLE below))",
        ],
        user: USUAL,
        key: 107 * 64 + 21,
        heavy_key: None,
    },
    Case {
        name: "child of a document",
        table: "note",
        by_hand: &[
            "EXISTS (SELECT FROM doc d WHERE d.id = note.doc AND (owner = $1 OR EXISTS (SELECT FROM share s WHERE s.doc = d.id AND who = $1) \
             OR EXISTS (SELECT FROM member m WHERE m.org = d.org AND who = $1)))",
            "doc IN (SELECT id FROM doc WHERE owner = $1 OR id = ANY (ARRAY(SELECT doc FROM share WHERE who = $1)) \
             OR org = ANY (ARRAY(SELECT org FROM member WHERE who = $1)))",
        ],
        user: USUAL,
        key: 3500 * 7907 % 1_000_000,
        heavy_key: Some(500_010),
    },
    Case {
        name: "50 grants in the principal",
        table: "task",
        by_hand: &[
            "EXISTS (SELECT FROM generate_series(0::bigint, 49) g WHERE g = org AND owner >= 900 + g)",
        ],
        user: GRANTED,
        key: 998,
        heavy_key: None,
    },
];
