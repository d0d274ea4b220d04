use secure_runtime::{AccessDenied, secured};

#[secured(access = "!hasRole('BANNED')", acknowledge("anonymous-by-negation", " "))]
fn find() -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
