#[derive(secure_query::Table)]
#[table(name = "doc", read = "#doc.owner == principal")]
struct Doc {
    owner: String,
}



fn main() {}
