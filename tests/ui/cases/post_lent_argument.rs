use secure_runtime::{AccessDenied, secured};

#[secured(post = "#owner == principal")]
fn find(owner: &mut String) -> Result<&mut String, AccessDenied> {
    Ok(owner)
}

fn main() {}
