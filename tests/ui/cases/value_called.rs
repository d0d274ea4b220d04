use secure_runtime::{AccessDenied, secured};

#[secured(access = "#id != Uuid::nil()")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
