use secure_runtime::{AccessDenied, rule, secured};

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    user: String,
}

#[rule("Share::any(|s| s.doc == #id and s.user == principal)")]
fn is_shared(id: i64);

#[secured(post_filter = "@is_shared(filterObject)")]
fn f() -> Result<Vec<i64>, AccessDenied> {
    Ok(vec![])
}

fn main() {}
