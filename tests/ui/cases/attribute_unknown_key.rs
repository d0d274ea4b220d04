use secure_runtime::secured;

#[secured(acess = "permitAll")]
pub fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
