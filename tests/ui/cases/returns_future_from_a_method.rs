use futures_util::FutureExt;
use secure_runtime::{AccessDenied, secured};

#[secured(access = "denyAll")]
pub fn find() -> impl Future<Output = Result<(), AccessDenied>> {
    async { Ok(()) }.inspect(|_| println!("runs after a denial too"))
}

fn main() {}
