use secure_runtime::secured;

async fn owns(_: &secure_runtime::Authentication) -> bool {
    true
}

#[secured(access = "@owns()")]
pub async fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
