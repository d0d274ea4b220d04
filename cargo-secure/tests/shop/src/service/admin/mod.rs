use crate::*;

#[guarded]
pub fn add_user() -> Outcome {
    Ok(())
}

#[guarded(access = "permitAll")]
mod open {
    pub fn version() -> u8 {
        1
    }

    impl std::fmt::Display for crate::service::Orders<u8> {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("orders")
        }
    }
}
