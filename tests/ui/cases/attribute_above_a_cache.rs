use secure_runtime::{AccessDenied, secured};
use tracing::instrument as cached;

#[secured(access = "hasRole('ADMIN')")]
#[cached]
pub fn secret() -> Result<u8, AccessDenied> {
    Ok(7)
}

fn main() {}
