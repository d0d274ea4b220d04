use secure_runtime::{AccessDenied, secured};

#[secured(pre_filter = "filterObject < 5")]
pub fn find((_new, _more): (Vec<u8>, Vec<u8>), _old: Vec<u8>) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
