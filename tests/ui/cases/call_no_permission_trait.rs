use secure_runtime::secured;

pub struct Doc {
    pub owner: String,
}

#[secured(access = "hasPermission(#doc, 'write')")]
pub fn find(doc: &Doc) -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
