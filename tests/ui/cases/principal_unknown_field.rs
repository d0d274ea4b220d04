use secure_runtime::{AccessDenied, secured};

struct User {
    id: u64,
}

secure_runtime::declare_principal!(User);

#[secured(access = "principal.uid == 1")]
fn f() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
