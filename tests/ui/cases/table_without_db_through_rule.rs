use secure_runtime::{AccessDenied, rule, secured};

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    user: String,
}

#[rule("Share::any(|s| s.doc == #id and s.user == principal)")]
fn is_shared(id: i64);

#[rule("hasRole('ADMIN') or @is_shared(#id)")]
fn may_read(id: i64);

#[secured(access = "@may_read(#id)")]
async fn f(id: i64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
