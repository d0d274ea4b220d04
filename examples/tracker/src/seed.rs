//! Two made-up organisations.

use std::collections::BTreeMap;

use sqlx::{SqlitePool, query, raw_sql};
use uuid::Uuid;

use crate::model::{Rank, Role};

/// The organisation that most of the users are in.
pub const ACME: Uuid = Uuid::from_u128(1);
const GLOBEX: Uuid = Uuid::from_u128(2);
const SECURITY_TEAM: Uuid = Uuid::from_u128(3);

/// Each user's bearer token, by name.
pub type Tokens = BTreeMap<&'static str, Uuid>;

pub async fn fill(db: &SqlitePool) -> sqlx::Result<Tokens> {
    raw_sql(include_str!("schema.sql")).execute(db).await?;
    let (mut ids, mut tokens) = (BTreeMap::new(), Tokens::new());
    for (name, role, ranks) in [
        ("owner", Role::Customer, &[(ACME, Rank::Owner)][..]),
        ("admin", Role::Customer, &[(ACME, Rank::Admin)]),
        ("author", Role::Customer, &[(ACME, Rank::Member)]),
        ("teammate", Role::Customer, &[(ACME, Rank::Member)]),
        (
            "guest",
            Role::Customer,
            &[(ACME, Rank::Guest), (GLOBEX, Rank::Owner)],
        ),
        ("outsider", Role::Customer, &[(GLOBEX, Rank::Admin)]),
        ("support", Role::Support, &[]),
    ] {
        let (id, token) = (Uuid::new_v4(), Uuid::new_v4());
        let insert = query("INSERT INTO user VALUES (?, ?, ?, ?)")
            .bind(id)
            .bind(name);
        insert
            .bind(role)
            .bind(token.to_string())
            .execute(db)
            .await?;
        for (org, rank) in ranks {
            let insert = query("INSERT INTO member VALUES (?, ?, ?)");
            insert.bind(org).bind(id).bind(rank).execute(db).await?;
        }
        ids.insert(name, id);
        tokens.insert(name, token);
    }
    let insert = query("INSERT INTO teammate VALUES (?, ?)").bind(SECURITY_TEAM);
    insert.bind(ids["teammate"]).execute(db).await?;

    for (title, team, author, assignee) in [
        (
            "A typo on the front page",
            None,
            Some("author"),
            Some("teammate"),
        ),
        (
            "Keys in the build log",
            Some(SECURITY_TEAM),
            Some("teammate"),
            Some("author"),
        ),
        ("Left by a former colleague", None, None, None),
    ] {
        let id = Uuid::new_v4();
        let insert = query("INSERT INTO issue VALUES (?, ?, ?, ?, ?, TRUE)")
            .bind(id)
            .bind(ACME);
        insert
            .bind(team)
            .bind(author.map(|name| ids[name]))
            .bind(title)
            .execute(db)
            .await?;
        if let Some(name) = assignee {
            query("INSERT INTO assignment VALUES (?, ?)")
                .bind(id)
                .bind(ids[name])
                .execute(db)
                .await?;
        }
    }
    Ok(tokens)
}
