use secure_runtime::{AccessDenied, secured};

#[derive(PartialEq)]
struct UserId(u64);

#[derive(PartialEq)]
struct OrgId(u64);

#[secured(access = "#user == #org")]
fn f(user: UserId, org: OrgId) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
