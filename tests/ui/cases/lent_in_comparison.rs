use secure_runtime::{AccessDenied, secured};

#[secured(access = "&mut #id == 1")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
