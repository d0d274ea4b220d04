use secure_runtime::secured;

pub struct S;

#[secured(access = "hasRol('A')")]
impl S {
    pub fn a(&self) -> Result<(), secure_runtime::AccessDenied> {
        Ok(())
    }

    #[secured]
    pub fn b(&self) -> Result<(), secure_runtime::AccessDenied> {
        self.a()
    }
}

fn main() {}
