use secure_runtime::secured;

#[secured(access = "permitAll")]
pub struct Orders;

fn main() {}
