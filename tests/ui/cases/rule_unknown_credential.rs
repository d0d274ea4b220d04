use secure_runtime::{AccessDenied, secured};

#[secured(access = "credentials.fulName == 'x'")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
