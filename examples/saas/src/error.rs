use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use secure_runtime::AccessDenied;

pub enum Error {
    Denied(AccessDenied),
    Database(sqlx::Error),
}

impl From<AccessDenied> for Error {
    fn from(denied: AccessDenied) -> Self {
        Self::Denied(denied)
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        secure_postgres::denial(&error).map_or(Self::Database(error), Self::Denied)
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        match self {
            Self::Denied(denied) => denied.into_response(),
            // A row that is hidden and one that is missing get the same answer.
            Self::Database(sqlx::Error::RowNotFound) => StatusCode::NOT_FOUND.into_response(),
            Self::Database(sqlx::Error::Database(it)) if it.is_unique_violation() => {
                StatusCode::CONFLICT.into_response()
            }
            Self::Database(cause) => {
                tracing::error!(%cause, "a query failed");
                StatusCode::INTERNAL_SERVER_ERROR.into_response()
            }
        }
    }
}
