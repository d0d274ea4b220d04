use secure_runtime::{AccessDenied, secured};

mod queue {
    pub fn pin<F>(future: F) -> F {
        println!("runs at once");
        future
    }
}

#[secured(access = "denyAll")]
pub fn find() -> impl Future<Output = Result<(), AccessDenied>> {
    queue::pin(async { Ok(()) })
}

fn main() {}
