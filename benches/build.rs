//! Writes a program's worth of rules: 1,200 roles, each with a function, and one rule that names 100.

fn main() -> std::io::Result<()> {
    let function = |name: &str, rule: &str| {
        format!(
            "#[inline(never)] #[secured(access = {rule:?})] pub fn {name}() -> Result<(), AccessDenied> {{ Ok(()) }}\n"
        )
    };
    let roles: Vec<_> = (0..1200).map(|n| format!("ROLE_MANY-{n}")).collect();
    let mut code = String::from_iter(
        roles
            .iter()
            .zip(0..)
            .map(|(role, n)| function(&format!("role_{n}"), role)),
    );
    code += &function("any_of_100", &roles[..100].join(", "));
    let names: Vec<_> = (0..1200).map(|n| format!("role_{n}")).collect();
    code += &format!(
        "pub const EACH: [fn() -> Result<(), AccessDenied>; 1200] = [{}];",
        names.join(", ")
    );
    std::fs::write(
        format!("{}/many.rs", std::env::var("OUT_DIR").unwrap_or_default()),
        code,
    )
}
