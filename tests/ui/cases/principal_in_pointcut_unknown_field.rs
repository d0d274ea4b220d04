struct User {
    id: u64,
}

secure_runtime::declare_principal!(User);

secure_runtime::protect_pointcut! { "within(*)" => "principal.uid == 1" }

fn main() {}
