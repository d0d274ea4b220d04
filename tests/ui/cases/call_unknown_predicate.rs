use secure_runtime::secured;

#[secured(access = "@owns(#id)")]
pub fn find(id: u64) -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
