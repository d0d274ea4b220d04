use secure_runtime::{AccessDenied, secured};

#[secured(access = "isAuthenticated()", resource = "returnObject")]
fn f() -> Result<u64, AccessDenied> {
    Ok(1)
}

fn main() {}
