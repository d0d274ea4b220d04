use secure_runtime::secured;

#[secured(access = "denyAll")]
pub fn find() -> u32 {
    1
}

fn main() {}
