fn shows() -> bool {
    secure_runtime::may_call!(remove)
}

fn main() {}
