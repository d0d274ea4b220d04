#[derive(secure_query::Table)]
struct Share {
    doc: i64,
}

fn main() {}
