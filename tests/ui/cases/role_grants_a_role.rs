#[derive(secure_runtime::Role)]
enum Role {
    #[role(grants("ROLE_EDITOR"))]
    Admin,
}

fn f() {
    let _ = secure_runtime::Authentication::builder("ana").roles([Role::Admin]);
}

fn main() {}
