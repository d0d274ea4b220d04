use secure_runtime::{AccessDenied, secured};

struct MaybeTicket(Option<u8>);

#[secured(access = "#ticket != null")]
fn enter(ticket: MaybeTicket) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
