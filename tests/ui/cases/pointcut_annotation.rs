use secure_runtime::protect_pointcut;

protect_pointcut! {
    "@annotation(Audited)" => "permitAll",
}

fn main() {}
