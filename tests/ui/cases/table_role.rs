use secure_runtime::rule;

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
    user: String,
}

#[rule("Share::any(|s| s.doc == #id and hasRole(s.user))")]
fn is_shared(id: i64);

fn main() {}
