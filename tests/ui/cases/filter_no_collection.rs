use secure_runtime::secured;

#[secured(pre_filter = "filterObject < 5")]
pub fn find(id: u64) -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
