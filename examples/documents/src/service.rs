use std::collections::BTreeMap;

use secure_runtime::{AccessDenied, Authentication, declare_roles, secured};

use crate::model::{Document, Error};

declare_roles! { "EDITOR" > "AUTHOR" > "READER", "AUDITOR" > "READER" }

pub struct Documents {
    by_id: BTreeMap<u64, Document>,
}

// A method's own `access` replaces the block's. `always`, `post` and the filters come on top.
#[secured(always = "hasRole('READER')", access = "isAuthenticated()")]
impl Documents {
    pub fn new(documents: impl IntoIterator<Item = Document>) -> Self {
        let by_id = documents.into_iter().map(|doc| (doc.id, doc)).collect();
        Self { by_id }
    }

    #[secured(post_filter = "filterObject.owner == principal or hasAnyRole('EDITOR', 'AUDITOR')")]
    pub async fn list(&self) -> Result<Vec<Document>, Error> {
        Ok(self.by_id.values().cloned().collect())
    }

    #[secured(post = "returnObject.owner == principal or hasAnyRole('EDITOR', 'AUDITOR')")]
    pub async fn open(&self, id: u64) -> Result<Document, Error> {
        self.by_id.get(&id).cloned().ok_or(Error::NotFound(id))
    }

    #[secured(access = "#owner == authentication.name or hasRole('AUDITOR')")]
    pub async fn count_of(&self, owner: &str) -> Result<usize, Error> {
        Ok(self.by_id.values().filter(|doc| doc.owner == owner).count())
    }

    #[secured(access = "hasRole('AUTHOR') and #doc.owner == principal and #doc.pages <= 500")]
    pub async fn add(&mut self, doc: Document) -> Result<bool, Error> {
        Ok(self.insert_new(doc))
    }

    #[secured(
        access = "hasRole('AUTHOR')",
        pre_filter = "filterObject.owner == principal",
        filter_target = "batch"
    )]
    pub async fn import(&mut self, batch: Vec<Document>, most: usize) -> Result<usize, Error> {
        let batch = batch.into_iter().take(most);
        Ok(batch.map(|doc| usize::from(self.insert_new(doc))).sum())
    }

    #[secured(access = "hasRole('EDITOR') or @self.owns(#id).await")]
    pub async fn rename(&mut self, id: u64, title: &str) -> Result<(), Error> {
        let doc = self.by_id.get_mut(&id).ok_or(Error::NotFound(id))?;
        title.clone_into(&mut doc.title);
        Ok(())
    }

    #[secured(access = "hasPermission(#doc, 'publish')")]
    pub async fn publish(&self, doc: &Document) -> Result<String, Error> {
        Ok(format!("/published/{}", doc.id))
    }

    #[secured(access = "@is_own_folder(#folder)")]
    pub async fn export(&self, folder: &str) -> Result<String, Error> {
        Ok(format!("{folder}/documents.zip"))
    }

    #[secured(access = "hasRole('AUDITOR')", on_denied = masked)]
    pub fn total_pages(&self) -> String {
        let pages = self.by_id.values().map(|doc| doc.pages);
        pages.sum::<u32>().to_string()
    }

    /// Stands for a query. Its error reaches the caller as an error.
    async fn owns(&self, who: &Authentication, id: &u64) -> Result<bool, Error> {
        let doc = self.by_id.get(id).ok_or(Error::NotFound(*id))?;
        Ok(doc.owner == who.name())
    }

    fn insert_new(&mut self, doc: Document) -> bool {
        let is_new = !self.by_id.contains_key(&doc.id);
        self.by_id.entry(doc.id).or_insert(doc);
        is_new
    }
}

fn is_own_folder(who: &Authentication, folder: &str) -> bool {
    folder.strip_prefix("/home/") == Some(who.name())
}

fn masked(_: AccessDenied) -> String {
    "***".to_owned()
}

#[cfg(test)]
mod tests {
    use secure_runtime::with_user;

    use super::*;

    #[tokio::test]
    #[with_user("jon", roles = ["AUTHOR"])]
    async fn an_author_cannot_rename_the_document_of_another() {
        let mut documents = Documents::new([Document::new(1, "Budget", "ane", 4)]);
        assert!(matches!(
            documents.rename(1, "Mine").await,
            Err(Error::Denied(_))
        ));
        assert_eq!(documents.by_id[&1].title, "Budget");
    }
}
