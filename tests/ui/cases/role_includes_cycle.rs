#[derive(secure_runtime::Role)]
enum Role {
    #[role(includes(Editor))]
    Admin,
    #[role(includes(Admin))]
    Editor,
}

fn f() {
    let _ = secure_runtime::Authentication::builder("ana").roles([Role::Admin]);
}

fn main() {}
