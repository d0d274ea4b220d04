//! The handlers. No query names the caller, and each would be a breach on a plain pool.

use axum::Json;
use axum::extract::{Path, Query, State};
use secure_runtime::secured;
use serde::Deserialize;
use sqlx::{PgPool, query, query_as, query_scalar};

use crate::error::Error;
use crate::tables::{Account, Comment, Document, Folder, Member, Org, Share};

type Db = State<PgPool>;
type Reply<T> = Result<Json<T>, Error>;

#[derive(Deserialize)]
pub struct Search {
    #[serde(default)]
    text: String,
}

#[secured(access = "isAuthenticated()")]
pub mod api {
    use super::*;

    pub async fn home(State(db): Db) -> Reply<(Vec<Account>, Vec<Org>, Vec<Member>, Vec<Folder>)> {
        Ok(Json((
            query_as("SELECT id, name FROM account")
                .fetch_all(&db)
                .await?,
            query_as("SELECT * FROM org").fetch_all(&db).await?,
            query_as("SELECT * FROM member").fetch_all(&db).await?,
            query_as("SELECT * FROM folder").fetch_all(&db).await?,
        )))
    }

    pub async fn search(State(db): Db, Query(search): Query<Search>) -> Reply<Vec<Document>> {
        let found = query_as("SELECT * FROM document WHERE strpos(body, $1) > 0 ORDER BY id");
        Ok(Json(found.bind(search.text).fetch_all(&db).await?))
    }

    pub async fn count(State(db): Db) -> Reply<i64> {
        Ok(Json(
            query_scalar("SELECT count(*) FROM document")
                .fetch_one(&db)
                .await?,
        ))
    }

    /// The `OR` lacks its brackets, so it reaches past the organisation.
    pub async fn search_org(
        State(db): Db,
        Path(org): Path<i64>,
        Query(search): Query<Search>,
    ) -> Reply<Vec<Document>> {
        let found = query_as(
            "SELECT * FROM document WHERE org = $1 AND strpos(title, $2) > 0 OR strpos(body, $2) > 0 ORDER BY id",
        );
        Ok(Json(
            found.bind(org).bind(search.text).fetch_all(&db).await?,
        ))
    }

    /// It looks the document up, and never asks whether the comment is on that one.
    pub async fn show_comment(
        State(db): Db,
        Path((document, id)): Path<(i64, i64)>,
    ) -> Reply<Comment> {
        query("SELECT FROM document WHERE id = $1")
            .bind(document)
            .fetch_one(&db)
            .await?;
        Ok(Json(
            query_as("SELECT * FROM comment WHERE id = $1")
                .bind(id)
                .fetch_one(&db)
                .await?,
        ))
    }

    /// It looks only the first id up.
    pub async fn delete_all(State(db): Db, Json(ids): Json<Vec<i64>>) -> Reply<u64> {
        query("SELECT FROM document WHERE id = $1")
            .bind(ids.first())
            .fetch_one(&db)
            .await?;
        let deleted = query("DELETE FROM document WHERE id = ANY ($1)").bind(ids);
        Ok(Json(deleted.execute(&db).await?.rows_affected()))
    }

    /// It believes the organisation, the folder and the owner that it is sent, as do the three below.
    pub async fn create(State(db): Db, Json(new): Json<Document>) -> Reply<i64> {
        let insert = query_scalar(
            "INSERT INTO document (org, folder, owner, title, body) VALUES ($1, $2, $3, $4, $5) RETURNING id",
        );
        let insert = insert.bind(new.org).bind(new.folder).bind(new.owner);
        Ok(Json(
            insert.bind(new.title).bind(new.body).fetch_one(&db).await?,
        ))
    }

    pub async fn replace(
        State(db): Db,
        Path(id): Path<i64>,
        Json(new): Json<Document>,
    ) -> Reply<Document> {
        let update = query_as(
            "UPDATE document SET (org, folder, owner, title, body, is_trashed) = ($2, $3, $4, $5, $6, $7) WHERE id = $1 RETURNING *",
        );
        let update = update
            .bind(id)
            .bind(new.org)
            .bind(new.folder)
            .bind(new.owner);
        Ok(Json(
            update
                .bind(new.title)
                .bind(new.body)
                .bind(new.is_trashed)
                .fetch_one(&db)
                .await?,
        ))
    }

    pub async fn share(State(db): Db, Json(new): Json<Share>) -> Reply<()> {
        let insert = query("INSERT INTO share VALUES ($1, $2, $3)");
        insert
            .bind(new.account)
            .bind(new.document)
            .bind(new.can_edit)
            .execute(&db)
            .await?;
        Ok(Json(()))
    }

    pub async fn comment(State(db): Db, Json(new): Json<Comment>) -> Reply<()> {
        let insert = query("INSERT INTO comment (document, author, text) VALUES ($1, $2, $3)");
        insert
            .bind(new.document)
            .bind(new.author)
            .bind(new.text)
            .execute(&db)
            .await?;
        Ok(Json(()))
    }
}
