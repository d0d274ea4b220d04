use secure_runtime::{AccessDenied, secured};

#[secured(access = "returnObject.owner == principal")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
