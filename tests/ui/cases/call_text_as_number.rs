use secure_runtime::secured;

pub struct Doc {
    pub owner: String,
}

#[secured(access = "#doc.owner < 5")]
pub fn find(doc: &Doc) -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
