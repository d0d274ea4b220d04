use secure_runtime::{AccessDenied, rule, secured};

#[rule("#id == 'a'")]
fn owns(id: &str);

#[secured(access = "@owns(#id)")]
fn f(id: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
