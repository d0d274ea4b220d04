use secure_runtime::secured;

#[secured(access = "permitAll", access = "denyAll")]
pub fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
