use secure_runtime::secured;

#[secured(access = "denyAll")]
pub fn find() -> impl Future<Output = Result<(), secure_runtime::AccessDenied>> {
    println!("runs at once");
    async { Ok(()) }
}

fn main() {}
