use axum::Json;
use axum::http::StatusCode;
use axum::http::header::WWW_AUTHENTICATE;
use axum::response::{IntoResponse, Response};
use secure_query::CheckError;
use secure_runtime::AccessDenied;
use serde_json::json;

use crate::rules::HIDDEN;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Denied(#[from] AccessDenied),
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error(transparent)]
    Unchecked(CheckError),
}

impl From<CheckError> for Error {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Denied(denied) => Self::Denied(denied),
            failed => Self::Unchecked(failed),
        }
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        match self {
            // A row that is hidden and one that is missing get the same answer.
            Self::Denied(denied) if denied.reason() == Some(HIDDEN) => {
                StatusCode::NOT_FOUND.into_response()
            }
            Self::Database(sqlx::Error::RowNotFound) => StatusCode::NOT_FOUND.into_response(),
            Self::Denied(denied) => {
                let body = Json(json!({ "reason": denied.reason() }));
                (
                    StatusCode::from(denied),
                    [(WWW_AUTHENTICATE, "Bearer")],
                    body,
                )
                    .into_response()
            }
            Self::Unchecked(failed) => failed.into_response(),
            Self::Database(cause) => {
                tracing::error!(%cause, "a query failed");
                StatusCode::INTERNAL_SERVER_ERROR.into_response()
            }
        }
    }
}
