use secure_runtime::{AccessDenied, Authentication, HasPermission};

#[derive(Clone, Debug)]
pub struct Document {
    pub id: u64,
    pub title: String,
    pub owner: String,
    pub pages: u32,
}

impl Document {
    pub fn new(id: u64, title: &str, owner: &str, pages: u32) -> Self {
        let (title, owner) = (title.to_owned(), owner.to_owned());
        Self {
            id,
            title,
            owner,
            pages,
        }
    }
}

impl HasPermission for Document {
    fn has_permission(&self, who: &Authentication, permission: &str) -> bool {
        permission == "publish" && self.owner == who.name() && who.has_role("EDITOR")
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Denied(#[from] AccessDenied),
    #[error("there is no document {0}")]
    NotFound(u64),
}
