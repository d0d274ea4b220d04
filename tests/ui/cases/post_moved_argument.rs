use secure_runtime::{AccessDenied, secured};

#[secured(post = "#owner == principal")]
fn find(owner: String) -> Result<String, AccessDenied> {
    Ok(owner)
}

fn main() {}
