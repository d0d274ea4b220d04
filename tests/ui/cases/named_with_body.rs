use secure_runtime::{AccessDenied, rule, secured};

#[rule("#id == 1")]
fn owns(id: u64) -> bool {
    true
}

#[secured(access = "@owns(#id)")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
