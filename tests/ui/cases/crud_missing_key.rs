use secure_runtime::protect_crud;

protect_crud! { within = "crate::service", read = "permitAll" }

fn main() {}
