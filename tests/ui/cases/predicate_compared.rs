use secure_runtime::{AccessDenied, Authentication, secured};

async fn rank(_: &Authentication) -> u8 {
    1
}

#[secured(access = "@rank().await >= 2")]
async fn f() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
