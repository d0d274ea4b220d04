use secure_runtime::secured;

#[secured(pre_filter = "filterObject < 5", filter_target = "item")]
pub fn find(_items: Vec<u8>) -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
