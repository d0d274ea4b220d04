#[derive(secure_runtime::Role)]
enum Role {
    Admin,
    #[role(name = "ROLE_ADMIN")]
    Editor,
}

fn f() {
    let _ = secure_runtime::Authentication::builder("ana").roles([Role::Admin]);
}

fn main() {}
