//! What the imported pointcuts guard. Each method notes that it ran.

use secure_runtime::{AccessDenied, secured};

pub struct Books(pub Vec<&'static str>);

#[secured]
impl Books {
    pub fn close_year(&mut self) -> Result<(), AccessDenied> {
        self.note("close_year")
    }

    pub fn find_by_nif_code(&mut self, _code: u8) -> Result<(), AccessDenied> {
        self.note("find_by_nif_code")
    }

    pub fn find(&mut self) -> Result<(), AccessDenied> {
        self.note("find")
    }

    fn note(&mut self, name: &'static str) -> Result<(), AccessDenied> {
        self.0.push(name);
        Ok(())
    }
}
