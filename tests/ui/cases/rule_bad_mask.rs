use secure_runtime::{AccessDenied, secured};

#[secured(access = "hasIpAddress('10.0.0.0/33')")]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {
    let _ = find();
}
