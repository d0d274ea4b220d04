use secure_runtime::{AccessDenied, secured};

#[secured(access = "principal.id == 1 or principal.id == #id")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
