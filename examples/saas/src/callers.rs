//! Who the queries run as: the user with a token, the login, and a job.

use axum::extract::{Request, State};
use axum::http::header::AUTHORIZATION;
use axum::middleware::Next;
use axum::response::Response;
use secure_runtime::{Authentication, SecurityContext};
use sqlx::{PgPool, query, query_as};

use crate::error::Error;
use crate::tables::{Account, User};

fn job(role: &str) -> SecurityContext {
    SecurityContext::new(
        Authentication::builder(role.to_lowercase())
            .roles([role])
            .build(),
    )
}

/// A request with no token that is known is a visitor's.
pub async fn authenticate(
    State(db): State<PgPool>,
    request: Request,
    next: Next,
) -> Result<Response, Error> {
    let header = request.headers().get(AUTHORIZATION);
    let token = header.and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "));
    let account = query_as("SELECT id, name FROM account WHERE token = $1").bind(token);
    let who = match job("LOGIN").scope(account.fetch_optional(&db)).await? {
        Some(Account { id, name }) => Authentication::builder(name).principal(User { id }).build(),
        None => Authentication::anonymous(),
    };
    Ok(SecurityContext::new(who).scope(next.run(request)).await)
}

/// Empties the trash of every organisation. The rules let this job delete nothing else.
///
/// # Errors
///
/// If the database does not answer.
pub async fn sweep(db: &PgPool) -> sqlx::Result<u64> {
    Ok(job("SWEEPER")
        .scope(query("DELETE FROM document").execute(db))
        .await?
        .rows_affected())
}
