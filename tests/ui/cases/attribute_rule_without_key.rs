use secure_runtime::secured;

#[secured("permitAll")]
pub fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
