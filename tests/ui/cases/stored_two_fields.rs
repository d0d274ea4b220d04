#[derive(secure_query::Stored)]
struct Key(i64, i64);

fn main() {}
