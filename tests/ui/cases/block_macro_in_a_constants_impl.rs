use secure_runtime::secured;

macro_rules! methods {
    () => {
        pub fn purge() {}
    };
}

pub struct Store;

#[secured(access = "hasRole('ADMIN')")]
mod admin {
    const _: () = {
        impl super::Store {
            methods!();
        }
    };
}

fn main() {}
