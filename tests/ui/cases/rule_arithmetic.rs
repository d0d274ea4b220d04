use secure_runtime::{AccessDenied, secured};

#[secured(access = "#a + #b < 10")]
fn f(a: u8, b: u8) -> Result<[u8; 2], AccessDenied> {
    Ok([a, b])
}

fn main() {}
