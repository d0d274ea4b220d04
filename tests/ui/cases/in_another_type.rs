use secure_runtime::{AccessDenied, secured};

#[derive(PartialEq)]
struct UserId(u64);

#[derive(PartialEq)]
struct OrgId(u64);

#[secured(access = "#user in #orgs")]
fn f(user: UserId, orgs: Vec<OrgId>) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
