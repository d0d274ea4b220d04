use secure_runtime::{AccessDenied, Permitted, rule};

#[derive(Clone, Default)]
pub struct Doc {
    owner: String,
}

#[rule("#doc.owner == principal")]
fn may_edit(doc: &Doc);

fn main() -> Result<(), AccessDenied> {
    let doc: &mut Permitted<Doc, may_edit> = &mut may_edit::permit(Doc::default())?;
    doc.owner = "eve".to_owned();
    Ok(())
}
