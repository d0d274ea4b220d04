use secure_runtime::{AccessDenied, Authentication, rule};

fn check(_: &Authentication) -> Result<bool, AccessDenied> {
    Ok(true)
}

#[rule("@check()")]
fn owns();

fn main() {}
