use secure_runtime::{rule, secured};

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    user: String,
}

#[rule("Share::any(|s| s.doc == #id and s.user == principal)")]
fn is_shared(id: i64);

#[secured(access = "@is_shared(#id)", db = "#db")]
fn f(db: &str, id: i64) -> Result<(), secure_query::CheckError> {
    Ok(())
}

fn main() {}
