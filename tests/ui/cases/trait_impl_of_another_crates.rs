use secure_runtime::AccessDenied;
use secure_tests::archive::{Archive, Shelf};

pub struct Cellar;

impl Archive for Cellar {
    fn reach(&self, _: Shelf) -> Result<(), AccessDenied> {
        Ok(())
    }
}

fn main() {}
