use crate::AccessDenied;

/// Why a check that may ask the database has not let the caller pass.
///
/// A function with `db` in its `#[secured]` needs an error that is made `From` this.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The rule refused.
    #[error(transparent)]
    Denied(#[from] AccessDenied),
    /// There is no answer. This has the driver's own error, or why the rule cannot be written as SQL.
    #[error("a rule could not ask the database")]
    Database(#[source] Box<dyn std::error::Error + Send + Sync>),
}

impl From<CheckError> for std::io::Error {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Denied(denied) => denied.into(),
            other => Self::other(other),
        }
    }
}

/// The answer of a framework: that of a denial, or else `$failed`. That keeps the cause from the client, so it is logged.
macro_rules! answers {
    ($($feature:literal $answer:ty => $failed:expr;)+) => {$(
        #[cfg(feature = $feature)]
        impl From<CheckError> for $answer {
            fn from(error: CheckError) -> Self {
                match error {
                    CheckError::Denied(denied) => denied.into(),
                    CheckError::Database(cause) => {
                        tracing::error!(target: "secure::query", ?cause, "a rule could not ask the database");
                        $failed
                    }
                }
            }
        }
    )+};
}

answers! {
    "axum" http::StatusCode => Self::INTERNAL_SERVER_ERROR;
    "axum" (http::StatusCode, String) => (http::StatusCode::INTERNAL_SERVER_ERROR, String::new());
    "axum" axum_core::response::Response => axum_core::response::IntoResponse::into_response(http::StatusCode::INTERNAL_SERVER_ERROR);
    "actix" actix_web::Error => actix_web::error::ErrorInternalServerError("");
    "tonic" tonic::Status => Self::internal("");
}

#[cfg(feature = "axum")]
impl axum_core::response::IntoResponse for CheckError {
    fn into_response(self) -> axum_core::response::Response {
        self.into()
    }
}
