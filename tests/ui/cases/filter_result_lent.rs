use secure_runtime::{AccessDenied, secured};

#[secured(post_filter = "filterObject > 1")]
fn rows(store: &mut Vec<u8>) -> Result<&mut Vec<u8>, AccessDenied> {
    Ok(store)
}

fn main() {}
