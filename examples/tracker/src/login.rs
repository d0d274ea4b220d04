//! The tracker's own login, which is all that stands between it and the rules.

use axum::extract::{Request, State};
use axum::http::header::AUTHORIZATION;
use axum::middleware::Next;
use axum::response::Response;
use secure_runtime::{Authentication, SecurityContext};
use sqlx::{SqlitePool, query_as, query_scalar};

use crate::error::Error;
use crate::model::{Role, User, UserId};

/// A request with no token that is known is a visitor's.
pub async fn authenticate(
    State(db): State<SqlitePool>,
    request: Request,
    next: Next,
) -> Result<Response, Error> {
    let header = request.headers().get(AUTHORIZATION);
    let token = header.and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "));
    let id = query_scalar("SELECT id FROM user WHERE token = ?").bind(token);
    let who = match id.fetch_optional(&db).await? {
        Some(id) => caller(&db, id).await?,
        None => Authentication::anonymous(),
    };
    Ok(SecurityContext::new(who).scope(next.run(request)).await)
}

pub async fn caller(db: &SqlitePool, id: UserId) -> sqlx::Result<Authentication> {
    let account = query_as("SELECT name, role FROM user WHERE id = ?").bind(id);
    let (name, role): (String, Role) = account.fetch_one(db).await?;
    Ok(Authentication::builder(name)
        .roles([role])
        .principal(User { id })
        .build())
}
