use secure_runtime::secured;

fn masked(_: secure_runtime::AccessDenied) -> String {
    String::new()
}

#[secured(access = "denyAll", on_denied = masked)]
pub fn find() -> u32 {
    1
}

fn main() {}
