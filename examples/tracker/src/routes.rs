//! The handlers.

use axum::Json;
use axum::extract::{Path, Query, State};
use secure_query::sqlx::push;
use secure_runtime::{AccessDenied, DenialKind, Permitted, SecurityContext, may_call, secured};
use serde_json::{Value, json};
use sqlx::{QueryBuilder, Sqlite, SqliteExecutor, SqlitePool, Transaction, query, query_as};
use uuid::Uuid;

use crate::error::Error;
use crate::login;
use crate::model::{Draft, Issue, IssueId, OrgId, Page, Rank, Role, User, UserId};
use crate::rules::{belongs_to, has_rank, is_assigned, is_in_team, manages, may_edit, may_see};

type Db = State<SqlitePool>;

/// What a front end needs to draw its menu.
#[secured(access = "hasRole(Role::Customer)")]
pub async fn me() -> Result<Json<Value>, Error> {
    Ok(Json(
        json!({ "id": own_id()?, "support": may_call!(show_as) }),
    ))
}

/// No rule in here can reach past the caller's own organisations, and a handler with no `org` does not compile.
#[secured(always = "@belongs_to(#org)", db = "#db")]
pub mod org {
    use super::*;

    /// The database applies the rule, so a page is full, and the total counts no hidden issue.
    #[secured(access = "permitAll")]
    pub async fn list(
        State(db): Db,
        Path(org): Path<OrgId>,
        Query(page): Query<Page>,
    ) -> Result<([(&'static str, i64); 1], Json<Vec<Issue>>), Error> {
        let visible = may_see::condition()?;
        let select = |columns: &str| {
            let mut query = QueryBuilder::new(format!("SELECT {columns} FROM issue WHERE org = "));
            push(query.push_bind(org).push(" AND "), &visible);
            query
        };
        let total = select("count(*)")
            .build_query_scalar()
            .fetch_one(&db)
            .await?;
        let mut issues = select("*");
        issues
            .push(" ORDER BY title, id LIMIT ")
            .push_bind(page.size.unwrap_or(20));
        issues.push(" OFFSET ").push_bind(page.skip);
        let issues = issues.build_query_as().fetch_all(&db).await?;
        Ok(([("x-total-count", total)], Json(issues)))
    }

    #[secured(
        access = "@has_rank(#org, Rank::Member) and (#draft.team == null or @is_in_team(#draft.team))"
    )]
    pub async fn open(
        State(db): Db,
        Path(org): Path<OrgId>,
        draft: Json<Draft>,
    ) -> Result<Json<Issue>, Error> {
        let insert = query_as("INSERT INTO issue VALUES (?, ?, ?, ?, ?, TRUE) RETURNING *");
        let insert = insert
            .bind(Uuid::new_v4())
            .bind(org)
            .bind(draft.team)
            .bind(own_id()?);
        Ok(Json(insert.bind(&draft.title).fetch_one(&db).await?))
    }

    /// Nobody gives a rank above their own.
    #[secured(access = "@manages(#org) and @has_rank(#org, #rank) and #user != principal.id")]
    pub async fn set_rank(
        State(db): Db,
        Path((org, user)): Path<(OrgId, UserId)>,
        rank: Json<Rank>,
    ) -> Result<(), Error> {
        // An owner's rank is not for anyone to change here.
        let update = query(
            "UPDATE member SET rank = ? WHERE org = ? AND user = ? AND rank != ? RETURNING 1",
        );
        update
            .bind(*rank)
            .bind(org)
            .bind(user)
            .bind(Rank::Owner)
            .fetch_one(&db)
            .await?;
        Ok(())
    }
}

#[secured(access = "isAuthenticated()")]
pub async fn show(State(db): Db, Path(id): Path<IssueId>) -> Result<Json<Value>, Error> {
    let issue = load(&db, id).await?;
    may_see::require_in(&db, &issue).await?;
    let editable = may_edit::allows_in(&db, &issue).await?;
    Ok(Json(json!({ "editable": editable, "issue": issue })))
}

#[secured(access = "isAuthenticated()")]
pub async fn rename(
    State(db): Db,
    Path(id): Path<IssueId>,
    Json(title): Json<String>,
) -> Result<(), Error> {
    // The check and the write are one statement, so nothing can change between them.
    let mut update = QueryBuilder::new("UPDATE issue SET title = ");
    update.push_bind(title).push(" WHERE id = ").push_bind(id);
    push(update.push(" AND "), &may_edit::condition()?);
    if update.build().execute(&db).await?.rows_affected() == 0 {
        // This only finds the reason, and audits the refusal.
        may_edit::require_in(&db, &load(&db, id).await?).await?;
        return Err(sqlx::Error::RowNotFound.into());
    }
    Ok(())
}

#[secured(access = "isAuthenticated()")]
pub async fn close(State(db): Db, Path(id): Path<IssueId>) -> Result<(), Error> {
    let mut tx = db.begin().await?;
    let issue = load(&mut *tx, id).await?;
    let issue = may_see::permit_in(&mut tx, issue).await?;
    close_in(&mut tx, issue).await?;
    Ok(tx.commit().await?)
}

/// Its type says that the issue is not hidden from the caller, so a handler cannot forget to ask.
#[secured(access = "@may_edit(#issue) or @is_assigned(#issue)", db = "&mut #tx")]
async fn close_in(
    tx: &mut Transaction<'_, Sqlite>,
    issue: Permitted<Issue, may_see>,
) -> Result<(), Error> {
    let update = query("UPDATE issue SET is_open = FALSE WHERE id = ?");
    update.bind(issue.id).execute(&mut **tx).await?;
    Ok(())
}

/// Support staff see an issue exactly as a customer does.
#[secured(access = "hasAuthority('customers:act-as')")]
pub async fn show_as(
    State(db): Db,
    Path((user, id)): Path<(UserId, IssueId)>,
) -> Result<Json<Value>, Error> {
    let as_customer = context()?.run_as(login::caller(&db, user).await?);
    as_customer.scope(show(State(db), Path(id))).await
}

async fn load(db: impl SqliteExecutor<'_>, id: IssueId) -> sqlx::Result<Issue> {
    query_as("SELECT * FROM issue WHERE id = ?")
        .bind(id)
        .fetch_one(db)
        .await
}

fn context() -> Result<SecurityContext, AccessDenied> {
    SecurityContext::current().ok_or(AccessDenied::new(DenialKind::NoContext))
}

fn own_id() -> Result<UserId, AccessDenied> {
    let id = context()?
        .authentication()
        .principal::<User>()
        .map(|user| user.id);
    id.ok_or(AccessDenied::new(DenialKind::Unauthenticated))
}
