use secure_runtime::{AccessDenied, secured};

#[secured(access = "ROLE_A, B")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
