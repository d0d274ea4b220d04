use secure_runtime::secured;

#[secured(access = "#onwer == principal")]
pub fn find(owner: &str) -> Result<(), secure_runtime::AccessDenied> {
    println!("{owner}");
    Ok(())
}

fn main() {}
