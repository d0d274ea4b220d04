use secure_runtime::{AccessDenied, Authentication, secured};

fn owns(_: &Authentication, _: &mut Vec<u8>) -> bool {
    true
}

#[secured(access = "@owns(#tx)")]
fn f(tx: &mut Vec<u8>) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
