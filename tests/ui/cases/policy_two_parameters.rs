#[derive(secure_query::Table)]
#[table(name = "doc", write = may_edit)]
struct Doc {
    owner: String,
}

#[secure_runtime::rule("#doc.owner == #name", query)]
fn may_edit(doc: &Doc, name: &str);

fn main() {}
