use secure_runtime::{AccessDenied, Authentication, secured};

fn owns(_: &Authentication, id: u64) -> bool {
    id == 1
}

#[secured(access = "@owns(#id)")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
