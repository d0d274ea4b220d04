mod admin;

use guard::{Authentication, secured};

use crate::Outcome;

pub struct Orders<T>(T);

#[secured]
impl<T: Default> Orders<T> {
    pub fn new() -> Self {
        Self(T::default())
    }

    pub fn find(&self) -> Outcome {
        self.helper()
    }

    #[secured(post_filter = "filterObject == principal or hasRole('ADMIN')")]
    pub fn find_names(&self) -> Result<Vec<String>, guard::AccessDenied> {
        Ok(Vec::new())
    }

    #[cfg_attr(not(doctest), secured(access = "@owns(#id) or hasRole('EDITOR')"))]
    pub(crate) fn update(&self, id: u64) -> Outcome {
        if id == 0 { self.find() } else { Ok(()) }
    }

    #[cfg(test)]
    pub fn purge(&self) -> Outcome {
        Ok(())
    }

    fn helper(&self) -> Outcome {
        Ok(())
    }
}

fn owns(_: &Authentication, id: &u64) -> bool {
    *id == 1
}
