use secure_runtime::rule;

struct Share {
    doc: i64,
}

#[rule("Share::any(|s| s.doc == #id)")]
fn is_shared(id: i64);

fn main() {}
