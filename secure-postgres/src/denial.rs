use secure_runtime::__private::refused_by_database;
use secure_runtime::AccessDenied;
use sqlx::postgres::PgDatabaseError;

/// The denial that `error` is, if a policy has refused a row that was to be written. It is audited, so ask once,
/// and in the caller's scope: where your own error is made from sqlx's.
///
/// A duplicate key or a missing `GRANT` is none. Nor is there an error for a row that an `UPDATE` or a `DELETE` may not touch.
#[must_use]
pub fn denial(error: &sqlx::Error) -> Option<AccessDenied> {
    let error = error
        .as_database_error()?
        .try_downcast_ref::<PgDatabaseError>()?;
    // The message is in the server's language, and these two are not.
    let is_refused = error.code() == "42501" && error.routine() == Some("ExecWithCheckOptions");
    is_refused.then(|| refused(error.message()))
}

/// As [`denial`], for Diesel. That gives only the message, so the server's must be in English.
#[cfg(feature = "diesel-async")]
#[must_use]
pub fn diesel_denial(error: &diesel::result::Error) -> Option<AccessDenied> {
    let diesel::result::Error::DatabaseError(_, error) = error else {
        return None;
    };
    let starts = [
        "new row violates row-level security policy",
        "target row violates row-level security policy",
    ];
    (starts
        .iter()
        .any(|start| error.message().starts_with(start)))
    .then(|| refused(error.message()))
}

/// The message has the table's name in quotes, and no value of the row.
fn refused(message: &str) -> AccessDenied {
    let table = message
        .split_once('"')
        .and_then(|(_, rest)| rest.rsplit_once('"'));
    refused_by_database(&format!(
        "table {}",
        table.map_or(message, |(name, _)| name)
    ))
}
