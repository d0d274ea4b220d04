use secure_runtime::rule;

#[derive(PartialEq)]
struct UserId(i64);

struct Doc {
    owner: UserId,
}

struct User {
    id: UserId,
}

secure_runtime::declare_principal!(User);

#[rule("#doc.owner == principal.id", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
