#![deny(unused_must_use)]

use secure_runtime::rule;

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    user: String,
}

#[rule("Share::any(|s| s.doc == #id and s.user == principal)")]
fn is_shared(id: i64);

async fn f(db: &sqlx::SqlitePool) {
    is_shared::require_in(db, 1);
}

fn main() {}
