use secure_runtime::{AccessDenied, secured};

#[secured(access = "#state in ['new']")]
fn f(state: &str) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
