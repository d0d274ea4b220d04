use secure_runtime::protect_pointcut;

protect_pointcut! {
    "within(crate::Store+)" => "permitAll",
}

fn main() {}
