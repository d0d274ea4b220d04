use secure_runtime::{AccessDenied, secured};

#[secured(access = "#id == 1")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn shows() -> bool {
    secure_runtime::may_call!(f(1))
}

fn main() {}
