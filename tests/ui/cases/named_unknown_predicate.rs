use secure_runtime::{AccessDenied, rule, secured};

#[rule("@check(#id)")]
fn owns(id: u64);

#[secured(access = "@owns(#id)")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
