pub struct Postgres;

#[secure_runtime::secured(inherit)]
impl Postgres {}

fn main() {}
