use secure_runtime::{AccessDenied, secured};

fn takes(_: &secure_runtime::Authentication, left: &mut Vec<u8>) -> bool {
    left.pop().is_some()
}

#[secured(access = "permitAll", trial = "@takes(&mut #left)")]
fn f(left: &mut Vec<u8>) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
