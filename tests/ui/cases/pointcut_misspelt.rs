use secure_runtime::protect_pointcut;

protect_pointcut! {
    "exection(* *(..))" => "permitAll",
}

fn main() {}
