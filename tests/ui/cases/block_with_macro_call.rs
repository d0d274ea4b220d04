use secure_runtime::secured;

macro_rules! purge {
    () => {
        pub fn purge() {}
    };
}

pub struct S;

#[secured(access = "denyAll")]
impl S {
    purge!();
}

fn main() {}
