use secure_runtime::{AccessDenied, secured};

#[derive(secure_runtime::Role)]
enum Role {
    Admin,
}

#[secured(access = "hasRole(Role::Amdin)")]
fn f() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
