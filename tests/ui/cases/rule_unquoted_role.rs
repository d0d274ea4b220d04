use secure_runtime::{AccessDenied, secured};

#[secured(access = "hasRole(ADMIN)")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
