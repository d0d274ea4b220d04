use secure_runtime::{AccessDenied, secured};

struct Docs;

impl Docs {
    fn owns(&self, id: &u64) -> bool {
        *id == 1
    }

    #[secured(access = "@self.owns(#id)")]
    fn f(&self, id: u64) -> Result<(), AccessDenied> {
        Ok(())
    }
}

fn main() {}
