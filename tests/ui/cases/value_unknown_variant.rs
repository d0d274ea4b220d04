use secure_runtime::{AccessDenied, secured};

#[derive(PartialEq)]
enum Rank {
    Admin,
}

struct User {
    rank: Rank,
}

secure_runtime::declare_principal!(User);

#[secured(access = "principal.rank == Rank::Amdin")]
fn f() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
