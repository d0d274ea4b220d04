use secure_runtime::{AccessDenied, secured};

#[secured(acknowledge("no-rule", "later"))]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
