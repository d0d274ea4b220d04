use secure_runtime::{AccessDenied, Permitted, rule};

#[derive(Clone, Default)]
pub struct Doc {
    owner: String,
}

#[rule("#doc.owner == principal")]
fn may_edit(doc: &Doc);

fn main() -> Result<(), AccessDenied> {
    let _: Permitted<u8, may_edit> = may_edit::permit(7_u8)?;
    Ok(())
}
