use secure_runtime::{AccessDenied, Permitted, rule};

#[derive(Clone, Default)]
pub struct Doc {
    owner: String,
}

#[rule("#doc.owner == principal")]
fn may_edit(doc: &Doc);

fn save(_: Permitted<Doc, may_edit>) {}

fn main() -> Result<(), AccessDenied> {
    save(Doc::default());
    Ok(())
}
