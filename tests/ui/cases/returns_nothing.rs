use secure_runtime::secured;

#[secured(access = "denyAll", post = "true")]
pub async fn find() {
    println!();
}

fn main() {}
