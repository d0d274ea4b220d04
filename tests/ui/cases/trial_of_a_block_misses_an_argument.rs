#[secure_runtime::secured(access = "permitAll", trial = "#id > 1")]
mod api {
    pub fn show(id: u64) -> u64 {
        id
    }

    pub fn list() {}
}

fn main() {}
