//! Tables with nulls, duplicates, orphans and cycles. Several have columns of the same name.

use fastrand::Rng;
use secure_query::Table;
use secure_runtime::rule;
use sqlx::QueryBuilder;
use uuid::Uuid;

use crate::adapters::{Connections, with_pool};
use crate::model::{Rank, UserId};

#[derive(Clone, Debug, Default, Table)]
#[table(name = "doc", key = id)]
pub struct Doc {
    pub id: i32,
    pub owner: Option<UserId>,
    pub org: Option<Uuid>,
    pub folder: Option<i32>,
    pub name: Option<String>,
    pub copy_of: Option<i32>,
}

#[derive(Clone, Table)]
#[table(name = "share")]
pub struct Share {
    pub id: i32,
    pub doc: Option<i32>,
    #[table(column = "owner")]
    pub user: Option<UserId>,
    pub can_edit: bool,
}

#[derive(Clone, Table, sqlx::FromRow)]
#[table(name = "member")]
pub struct Member {
    pub org: Uuid,
    #[sqlx(rename = "user_id")]
    pub user: UserId,
    pub rank: Rank,
}

#[derive(Clone, Table)]
#[table(name = "folder", key = id, parent = parent)]
pub struct Folder {
    pub id: i32,
    #[table(column = "folder")]
    pub parent: Option<i32>,
    pub owner: Option<UserId>,
    pub is_locked: bool,
}

#[derive(Clone, Table)]
#[table(name = "topic", key = name, parent = parent)]
pub struct Topic {
    pub name: String,
    pub parent: Option<String>,
    pub owner: Option<UserId>,
}

#[rule(
    "Share::any(|s| s.doc == #doc.id and s.user == principal.id)",
    query,
    reason = "not_shared"
)]
pub fn is_shared(doc: &Doc);

#[rule(
    "Member::any(|m| m.org == #org and m.user == principal.id)",
    query,
    reason = "outsider"
)]
pub fn belongs_to(org: &Uuid);

#[rule("Folder::ancestors(#folder).any(|f| f.owner == principal.id)", query)]
pub fn owns_above(folder: i32);

#[rule("Member::any(|m| m.user == principal.id and m.rank == Rank::Admin)")]
pub fn is_admin();

#[rule("hasRole('AUDITOR') or Member::any(|m| m.user == #user and m.rank == Rank::Admin)")]
pub fn is_above(user: &UserId);

#[derive(Clone, Default)]
pub struct Tables {
    pub docs: Vec<Doc>,
    pub shares: Vec<Share>,
    pub members: Vec<Member>,
    pub folders: Vec<Folder>,
    pub topics: Vec<Topic>,
}

impl Tables {
    /// One value in `rarity` is null. A collation takes some of the names for equal.
    pub fn seeded(seed: u64, rarity: u8) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut number = |most: i32| (random.u8(..rarity) > 0).then(|| random.i32(1..=most));
        let user =
            |number: i32| UserId([0, 1, 2, i64::MIN, i64::MAX, 7, 8, 9][number as usize - 1]);
        let name = |number: i32| {
            ["ana", "bob", "cy", "dee", "eve", "ANA", "Bob", "cy "][number as usize - 1].to_owned()
        };
        let org = |number: i32| {
            Uuid::from_u128((0x41 + 0x20 * (number as u128 % 2)) << 120 | (number as u128 / 2))
        };
        let mut all = Self::default();
        for id in 1..=30 {
            let (owner, org, folder) = (number(8).map(user), number(6).map(org), number(14));
            let (name, copy_of) = (number(8).map(name), number(40));
            all.docs.push(Doc {
                id,
                owner,
                org,
                folder,
                name,
                copy_of,
            });
            let (doc, user, can_edit) = (number(34), number(5).map(user), number(2) == Some(1));
            all.shares.push(Share {
                id: id / 2,
                doc,
                user,
                can_edit,
            });
        }
        for id in 1..=12 {
            let rank = [Rank::Guest, Rank::Member, Rank::Admin][id as usize % 3];
            all.members.push(Member {
                org: org(number(5).unwrap_or(1)),
                user: user(number(8).unwrap_or(1)),
                rank,
            });
            let (parent, owner) = (number(16).filter(|_| id > 2), number(8).map(user));
            all.folders.push(Folder {
                id,
                parent,
                owner,
                is_locked: id % 5 == 0,
            });
        }
        (
            all.folders[5].parent,
            all.folders[6].parent,
            all.folders[7].parent,
        ) = (Some(7), Some(6), Some(8));
        for id in 1..=5 {
            all.topics.push(Topic {
                name: name(id),
                parent: number(8).map(name),
                owner: number(5).map(user),
            });
        }
        all.shares.extend_from_within(..4);
        all.members.extend_from_within(..2);
        all
    }

    pub fn folders_from(&self, start: Option<i32>) -> Vec<&Folder> {
        upwards(&self.folders, start, |it| (it.id, it.parent))
    }

    pub fn topics_from(&self, start: Option<String>) -> Vec<&Topic> {
        upwards(&self.topics, start, |it| {
            (it.name.clone(), it.parent.clone())
        })
    }

    /// Makes the tables anew.
    pub async fn store(&self, db: &Connections) {
        let uuid = db.pick("BLOB", "uuid", "BINARY(16)");
        let text = db.pick(
            "TEXT COLLATE NOCASE",
            "text",
            "VARCHAR(9) CHARACTER SET utf8mb4",
        );
        let rank = db.pick("rank", "rank", "`rank`");
        for (table, columns) in [
            ("doc", format!("id INTEGER PRIMARY KEY, owner BIGINT, org {uuid}, folder INTEGER, name {text}, copy_of INTEGER, touched INTEGER NOT NULL DEFAULT 0")),
            ("share", "id INTEGER NOT NULL, doc INTEGER, owner BIGINT, can_edit BOOLEAN NOT NULL, copy_of INTEGER".to_owned()),
            ("member", format!("org {uuid} NOT NULL, user_id BIGINT NOT NULL, {rank} INTEGER NOT NULL, owner BIGINT")),
            ("folder", "id INTEGER PRIMARY KEY, folder INTEGER, owner BIGINT, is_locked BOOLEAN NOT NULL".to_owned()),
            ("topic", format!("name {text} PRIMARY KEY, parent {text}, owner BIGINT")),
        ] {
            db.execute(&format!("DROP TABLE IF EXISTS {table}; CREATE TABLE {table} ({columns})")).await;
        }
        db.execute("CREATE INDEX by_doc ON share (doc); CREATE INDEX by_parent ON folder (folder)")
            .await;
        macro_rules! insert {
            ($rows:expr, $into:expr, $($field:ident)+) => {
                for rows in $rows.chunks(4000) {
                    with_pool!(db, |pool| {
                        let mut insert = QueryBuilder::new(format!("INSERT INTO {} ", $into));
                        insert.push_values(rows, |mut values, row| { $(values.push_bind(row.$field.clone());)+ });
                        insert.build().execute(pool).await.unwrap();
                    });
                }
            };
        }
        insert!(self.docs, "doc (id, owner, org, folder, name, copy_of)", id owner org folder name copy_of);
        insert!(self.shares, "share (id, doc, owner, can_edit)", id doc user can_edit);
        insert!(self.members, format!("member (org, user_id, {rank})"), org user rank);
        insert!(self.folders, "folder", id parent owner is_locked);
        insert!(self.topics, "topic", name parent owner);
    }
}

/// `links` gives a row's key and its parent's.
fn upwards<T, K: PartialEq>(
    rows: &[T],
    mut next: Option<K>,
    links: fn(&T) -> (K, Option<K>),
) -> Vec<&T> {
    let mut found = Vec::new();
    while found.len() < rows.len()
        && let Some(row) = rows.iter().find(|row| Some(links(row).0) == next)
    {
        next = links(row).1;
        found.push(row);
    }
    found
}
