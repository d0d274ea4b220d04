use secure_runtime::{AccessDenied, secured};

fn owns(id: &u64) -> bool {
    *id == 1
}

#[secured(access = "@owns(#id)")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
