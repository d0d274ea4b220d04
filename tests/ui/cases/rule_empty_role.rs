use secure_runtime::{AccessDenied, secured};

#[secured(access = "hasAnyRole('A', '')")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
