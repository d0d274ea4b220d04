use secure_runtime::protect_pointcut;

protect_pointcut! {
    "execution(find*(..))" => "permitAll",
}

fn main() {}
