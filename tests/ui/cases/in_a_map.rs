use secure_runtime::{AccessDenied, secured};

#[secured(access = "#id in #all")]
fn f(id: u64, all: std::collections::HashMap<u64, u64>) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
