use secure_runtime::{AccessDenied, secured};

#[secured]
pub trait Store {
    #[secured(access = "hasRole('ADMIN')")]
    fn remove(&self, id: u64) -> Result<(), AccessDenied>;
}

pub struct Postgres;

pub fn remove(store: &dyn Store) -> Result<(), AccessDenied> {
    store.__body_of_remove(7)
}

fn main() {}
