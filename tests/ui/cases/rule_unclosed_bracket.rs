use secure_runtime::{AccessDenied, secured};

#[secured(access = "(hasRole('A') or permitAll")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
