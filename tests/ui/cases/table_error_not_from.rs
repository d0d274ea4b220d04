use secure_runtime::{AccessDenied, rule, secured};

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    user: String,
}

#[rule("Share::any(|s| s.doc == #id and s.user == principal)")]
fn is_shared(id: i64);

struct AppError;

impl From<AccessDenied> for AppError {
    fn from(_: AccessDenied) -> Self {
        Self
    }
}

#[secured(access = "@is_shared(#id)", db = "#db")]
async fn f(db: &sqlx::SqlitePool, id: i64) -> Result<(), AppError> {
    Ok(())
}

fn main() {}
