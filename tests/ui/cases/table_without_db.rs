use secure_runtime::{AccessDenied, secured};

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    user: String,
}

#[secured(access = "Share::any(|s| s.doc == #id and s.user == principal)")]
async fn f(id: i64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
