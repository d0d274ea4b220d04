use secure_runtime::{AccessDenied, secured};

#[derive(secure_runtime::Role)]
enum Role {
    Admin,
}

#[secured(access = "#role != 'ADMIN'")]
fn f(role: Role) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
