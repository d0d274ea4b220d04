#[secure_runtime::secured(access = "permitAll", trial = "isAuthenticated()")]
mod api {
    pub const fn version() -> u8 {
        1
    }
}

fn main() {}
