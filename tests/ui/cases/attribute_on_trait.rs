use secure_runtime::secured;

#[secured(access = "denyAll")]
pub trait Store {
    fn find(&self) -> Result<(), secure_runtime::AccessDenied>;
}

fn main() {}
