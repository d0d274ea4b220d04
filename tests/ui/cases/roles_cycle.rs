use secure_runtime::declare_roles;

declare_roles! { "ADMIN" > "EDITOR" > "READER", "READER" > "ADMIN" }

fn main() {}
