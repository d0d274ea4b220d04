secure_runtime::declare_strictness!(3);

fn main() {}
