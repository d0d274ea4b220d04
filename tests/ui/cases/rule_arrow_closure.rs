use secure_runtime::{AccessDenied, secured};

#[secured(access = "#names.any(n => n == principal)")]
fn f(names: &[String]) -> Result<usize, AccessDenied> {
    Ok(names.len())
}

fn main() {}
