use secure_runtime::{AccessDenied, secured};

enum Role {
    Admin,
}

#[secured(access = "hasRole(Role::Admin)")]
fn f() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
