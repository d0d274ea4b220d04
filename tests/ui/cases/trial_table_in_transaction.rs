use secure_runtime::{rule, secured};

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
}

#[rule("Share::any(|s| s.doc == #id)")]
fn is_shared(id: i64);

#[secured(access = "@is_shared(#id)", trial = "Share::any(|s| s.doc == #id)", db = "&mut #tx")]
async fn f(tx: &mut sqlx::SqliteConnection, id: i64) -> Result<(), secure_query::CheckError> {
    Ok(())
}

fn main() {}
