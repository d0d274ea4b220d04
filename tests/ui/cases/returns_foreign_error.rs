use secure_runtime::secured;

#[secured(access = "denyAll")]
pub fn find() -> Result<(), String> {
    Ok(())
}

fn main() {}
