use secure_runtime::{AccessDenied, secured};

struct Admin;

#[secured(access = "hasRole('ADMIN')")]
impl Admin {
    fn purge(&self) -> Result<(), AccessDenied> {
        Ok(())
    }
}

fn main() {}
