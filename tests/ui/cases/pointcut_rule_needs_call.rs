use secure_runtime::protect_pointcut;

protect_pointcut! {
    "within(*)" => "#id == 1",
}

fn main() {}
