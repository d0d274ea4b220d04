use secure_runtime::{AccessDenied, secured};

#[secured(access = "isAuthenticated")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
