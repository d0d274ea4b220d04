use secure_runtime::{AccessDenied, secured};

pub struct Change(Vec<u8>, Vec<u8>);

#[secured(pre_filter = "filterObject < 5")]
pub fn apply(Change(_new, _old): Change) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
