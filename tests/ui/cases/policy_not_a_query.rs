#[derive(secure_query::Table)]
#[table(name = "doc", read = may_read)]
struct Doc {
    owner: String,
}

#[secure_runtime::rule("#doc.owner == principal")]
fn may_read(doc: &Doc);

fn main() {}
