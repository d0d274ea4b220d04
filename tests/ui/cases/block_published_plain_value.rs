#[secure_runtime::secured(access = "hasRole('ADMIN')")]
mod admin {
    #[secure_runtime::secured(access = "permitAll")]
    pub fn handler() -> fn() -> u8 {
        purge
    }

    fn purge() -> u8 {
        1
    }
}

fn main() {}
