use secure_runtime::{AccessDenied, secured};

#[secured(access = "#sum <= MOST")]
fn f(sum: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
