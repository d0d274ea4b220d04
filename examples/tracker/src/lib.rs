//! An issue tracker for several organisations. `rules` says who may do what, and `routes` uses it.

mod error;
mod login;
mod model;
mod routes;
mod rules;
mod seed;

use axum::Router;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};
use sqlx::sqlite::SqlitePoolOptions;

pub use seed::{ACME, Tokens};

secure_runtime::declare_principal!(model::User);
secure_runtime::declare_strictness!(2);

// With this net, a handler that lacks #[secured] fails `cargo secure check`.
secure_runtime::protect_pointcut! { "within(crate::routes..*)" => "denyAll" }

/// The tracker on a database in memory, and a token for each of its made-up users.
pub async fn app() -> Result<(Router, Tokens), Box<dyn std::error::Error>> {
    secure_runtime::verify_strict()?;
    // The data lives as long as its one connection.
    let options = SqlitePoolOptions::new()
        .max_connections(1)
        .idle_timeout(None)
        .max_lifetime(None);
    let db = options
        .test_before_acquire(false)
        .connect("sqlite::memory:")
        .await?;
    let tokens = seed::fill(&db).await?;
    let router = Router::new()
        .route("/me", get(routes::me))
        .route(
            "/orgs/{org}/issues",
            get(routes::org::list).post(routes::org::open),
        )
        .route("/orgs/{org}/members/{user}", post(routes::org::set_rank))
        .route("/issues/{id}", get(routes::show).patch(routes::rename))
        .route("/issues/{id}/close", post(routes::close))
        .route("/support/{user}/issues/{id}", get(routes::show_as))
        .layer(from_fn_with_state(db.clone(), login::authenticate))
        .with_state(db);
    Ok((router, tokens))
}
