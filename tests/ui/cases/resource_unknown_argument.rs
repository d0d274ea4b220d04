use secure_runtime::{AccessDenied, secured};

#[secured(access = "isAuthenticated()", resource = "#ids")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
