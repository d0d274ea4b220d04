use secure_runtime::{AccessDenied, secured};

#[secured]
pub trait Store {
    #[secured(access = "hasRole('ADMIN')")]
    fn remove(&self, id: u64) -> Result<(), AccessDenied>;
}

pub struct Postgres;

#[secured(inherit)]
impl Store for Postgres {}

fn main() {}
