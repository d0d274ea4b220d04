use secure_runtime::{AccessDenied, secured};

#[secured]
pub trait Store {
    #[secured(access = "hasRole('ADMIN')")]
    fn remove(&self, id: u64) -> Result<(), AccessDenied>;
}

pub struct Postgres;

#[secured(inherit, access = "hasRole(")]
impl Store for Postgres {
    fn remove(&self, _: u64) -> Result<(), AccessDenied> {
        Ok(())
    }
}

fn main() {}
