use secure_runtime::secured;

#[secured(access = "denyAll")]
#[secured(access = "permitAll")]
pub fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
