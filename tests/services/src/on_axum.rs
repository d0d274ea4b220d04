use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{delete, get};
use axum::{Json, Router};

use crate::work;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Denied(#[from] secure_runtime::AccessDenied),
}

type Result<T, E = Error> = std::result::Result<T, E>;

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let Self::Denied(denied) = self;
        denied.into_response()
    }
}

struct AnyError(anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for AnyError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for AnyError {
    fn into_response(self) -> Response {
        (StatusCode::FORBIDDEN, self.0.to_string()).into_response()
    }
}

pub fn router() -> Router {
    Router::new()
        .route("/orders", get(list).post(add).put(Orders::replace))
        .route("/orders/{id}", delete(remove).get(show).patch(amend))
        .route("/health", get(health))
        .fallback(missing)
}

/// Every order.
#[secure_runtime::secured]
async fn list() -> Result<Json<String>> {
    Ok(Json(work()))
}

// A comment stays with its function.
#[secure_runtime::secured]
#[inline]
pub async fn add() -> Result<impl IntoResponse, StatusCode> {
    Ok(work())
}

#[secure_runtime::secured]
pub(crate) async fn remove(Path(_id): Path<u8>) -> Result<String, (StatusCode, String)> {
    Ok(work())
}

#[secure_runtime::secured]
async fn show() -> Response {
    work().into_response()
}

#[secure_runtime::secured]
async fn amend() -> Result<String, AnyError> {
    Ok(work())
}

#[secure_runtime::secured]
async fn missing() -> axum::response::Result<String> {
    Ok(work())
}

#[secure_runtime::secured(access = "permitAll")]
async fn health() -> &'static str {
    "ok"
}

struct Orders;

impl Orders {
    #[secure_runtime::secured]
    #[expect(clippy::manual_async_fn, reason = "this style is a fixture too")]
    fn replace() -> impl Future<Output = Result<String>> {
        async move {
            std::future::ready(()).await;
            Ok(work())
        }
    }
}
