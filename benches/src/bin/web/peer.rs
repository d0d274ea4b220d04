//! The same application under axum-login and protect-axum, with sessions and users in memory.

use std::collections::HashSet;
use std::convert::Infallible;

use axum::Router;
use axum::extract::Request;
use axum::response::Response;
use axum::routing::get;
use axum_login::{AuthManagerLayerBuilder, AuthSession, AuthUser, AuthnBackend};
use protect_axum::{GrantsLayer, protect};
use tower_sessions::{MemoryStore, SessionManagerLayer};

#[derive(Clone, Debug)]
struct Ana;

impl AuthUser for Ana {
    type Id = u8;

    fn id(&self) -> u8 {
        1
    }

    fn session_auth_hash(&self) -> &[u8] {
        b"hash"
    }
}

#[derive(Clone)]
struct Users;

impl AuthnBackend for Users {
    type User = Ana;
    type Credentials = ();
    type Error = Infallible;

    async fn authenticate(&self, (): ()) -> Result<Option<Ana>, Infallible> {
        Ok(Some(Ana))
    }

    async fn get_user(&self, _: &u8) -> Result<Option<Ana>, Infallible> {
        Ok(Some(Ana))
    }
}

async fn roles(request: &mut Request) -> Result<HashSet<String>, Response> {
    let session = request
        .extensions()
        .get::<AuthSession<Users>>()
        .cloned()
        .unwrap();
    Ok(session
        .user()
        .await
        .iter()
        .map(|_| "ROLE_EDITOR".to_owned())
        .collect())
}

#[protect(any("ROLE_READER", "ROLE_EDITOR"))]
async fn orders() -> &'static str {
    "orders"
}

pub fn router() -> Router {
    let log_in = |session: AuthSession<Users>| async move { session.login(&Ana).await.unwrap() };
    let sessions = SessionManagerLayer::new(MemoryStore::default());
    Router::new()
        .route(crate::target::PATH, get(orders))
        .layer(GrantsLayer::with_extractor(roles))
        .route("/login", get(log_in))
        .layer(AuthManagerLayerBuilder::new(Users, sessions).build())
}
