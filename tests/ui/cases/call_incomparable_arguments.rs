use secure_runtime::secured;

pub struct Doc {
    pub owner: String,
}

#[secured(access = "#doc == #id")]
pub fn find(doc: &Doc, id: u64) -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
