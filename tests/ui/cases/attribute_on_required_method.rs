use secure_runtime::secured;

pub trait Store {
    #[secured(access = "denyAll")]
    fn find(&self) -> Result<(), secure_runtime::AccessDenied>;
}

fn main() {}
