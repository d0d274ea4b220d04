secure_runtime::acknowledge!("comma-in-role", "a group");

fn main() {}
