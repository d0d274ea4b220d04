use secure_runtime::{AccessDenied, secured};

struct Doc;

#[secured(access = "isAuthenticated()", resource = "#doc")]
fn f(doc: &Doc) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
