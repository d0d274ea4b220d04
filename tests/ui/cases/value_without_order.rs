use secure_runtime::{AccessDenied, secured};

#[derive(PartialEq)]
enum Rank {
    Admin,
}

#[secured(access = "#rank >= Rank::Admin")]
fn f(rank: Rank) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
