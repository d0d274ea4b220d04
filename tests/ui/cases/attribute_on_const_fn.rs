use secure_runtime::secured;

#[secured(access = "denyAll")]
pub const fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
