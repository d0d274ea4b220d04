use secure_runtime::secured;

pub struct S;

#[secured(post = "true")]
impl S {}

fn main() {}
