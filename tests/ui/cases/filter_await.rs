use secure_runtime::secured;

#[secured(post_filter = "@owns(filterObject).await")]
pub async fn find() -> Result<(), secure_runtime::AccessDenied> {
    Ok(())
}

fn main() {}
