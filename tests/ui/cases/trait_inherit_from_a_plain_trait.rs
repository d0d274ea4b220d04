pub trait Store {}

#[secure_runtime::secured(inherit)]
impl Store for u8 {}

fn main() {}
