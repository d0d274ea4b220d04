use secure_runtime::{AccessDenied, secured};

struct Tier;

impl AsRef<str> for Tier {
    fn as_ref(&self) -> &str {
        "Silver"
    }
}

#[secured(access = "#tier >= 'Gold'")]
fn lounge(tier: Tier) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
