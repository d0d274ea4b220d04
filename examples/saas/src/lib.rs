//! Documents for several organisations. `tables` has the rules, and PostgreSQL holds every query in `routes` to them.

mod callers;
mod error;
mod local;
mod routes;
mod tables;

use axum::Router;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post, put};
use sqlx::PgPool;

pub use callers::sweep;
pub use local::LocalPostgres;
use routes::api;

secure_runtime::declare_principal!(tables::User);
secure_runtime::declare_strictness!(2);

/// The service, on a pool from `Policies::connect`.
pub fn app(db: PgPool) -> Router {
    Router::new()
        .route("/", get(api::home))
        .route(
            "/documents",
            get(api::search).post(api::create).delete(api::delete_all),
        )
        .route("/documents/count", get(api::count))
        .route("/documents/{id}", put(api::replace))
        .route(
            "/documents/{document}/comments/{id}",
            get(api::show_comment),
        )
        .route("/orgs/{org}/documents", get(api::search_org))
        .route("/shares", post(api::share))
        .route("/comments", post(api::comment))
        .layer(from_fn_with_state(db.clone(), callers::authenticate))
        .with_state(db)
}
