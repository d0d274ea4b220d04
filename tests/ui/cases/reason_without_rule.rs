use secure_runtime::{AccessDenied, secured};

#[secured(reason = "not_yours")]
fn f() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
