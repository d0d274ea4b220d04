use secure_runtime::secured;

#[secured(access = "@owns().await")]
pub fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
