use secure_runtime::{AccessDenied, rule};

#[rule("#from == principal and #amount < 500")]
fn may_pay(from: &str, amount: u32);

fn main() -> Result<(), AccessDenied> {
    let _proof = may_pay::permit("ana", 7)?;
    Ok(())
}
