use secure_runtime::{AccessDenied, rule, secured};

#[rule("#id == #other")]
fn owns(id: u64, other: u64);

#[secured(access = "@owns(#id)")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
