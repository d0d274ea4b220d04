use secure_runtime::{AccessDenied, secured};

#[secured(access = "!principal == 'ana'")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
