use secure_runtime::secured;

pub struct Doc {
    pub owner: String,
}

#[secured(post_filter = "filterObject.owner == principal")]
pub fn find(doc: Doc) -> Result<Doc, secure_runtime::AccessDenied> {
    Ok(doc)
}

fn main() {}
