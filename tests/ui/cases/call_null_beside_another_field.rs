use secure_runtime::{AccessDenied, secured};

struct MaybeTicket(Option<u8>);

#[secured(access = "#ticket != null and #seat.0 > 0")]
fn enter(ticket: MaybeTicket, seat: (u8,)) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
