use secure_runtime::{AccessDenied, secured};

#[secured]
pub trait Store {
    #[secured(access = "hasRole('ADMIN')")]
    fn remove(&self, id: u64) -> Result<(), AccessDenied>;
}

pub struct Postgres;

macro_rules! methods {
    () => {};
}

#[secured(inherit)]
impl Store for Postgres {
    methods!();

    fn remove(&self, _: u64) -> Result<(), AccessDenied> {
        Ok(())
    }
}

fn main() {}
