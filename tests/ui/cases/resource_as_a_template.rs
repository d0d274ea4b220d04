use secure_runtime::{AccessDenied, secured};

#[secured(access = "isAuthenticated()", resource = "doc:{id}")]
fn f() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
