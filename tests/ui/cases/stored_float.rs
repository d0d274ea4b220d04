#[derive(secure_query::Stored)]
struct Score(f64);

fn main() {}
