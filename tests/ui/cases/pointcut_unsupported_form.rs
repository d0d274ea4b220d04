use secure_runtime::protect_pointcut;

protect_pointcut! {
    "target(crate::Orders)" => "permitAll",
}

fn main() {}
