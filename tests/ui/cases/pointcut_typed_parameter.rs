use secure_runtime::protect_pointcut;

protect_pointcut! {
    "execution(* find(u64))" => "permitAll",
}

fn main() {}
