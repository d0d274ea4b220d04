#[derive(secure_query::Table)]
#[table(name = "doc", write = may_edit)]
struct Doc {
    owner: String,
}



fn main() {}
