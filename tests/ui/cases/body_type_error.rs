use secure_runtime::secured;

#[secured(post = "true")]
pub fn find() -> Result<(), secure_runtime::AccessDenied> {
    let _count: u32 = "one";
    Ok(())
}

fn main() {}
