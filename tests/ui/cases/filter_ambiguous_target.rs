use secure_runtime::secured;

#[secured(pre_filter = "filterObject < 5")]
pub fn find(_new: Vec<u8>, _old: Vec<u8>) -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
