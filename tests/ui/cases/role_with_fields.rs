#[derive(secure_runtime::Role)]
enum Role {
    Admin,
    Member(u64),
}

fn f() {
    let _ = secure_runtime::Authentication::builder("ana").roles([Role::Admin]);
}

fn main() {}
