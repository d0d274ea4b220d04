use secure_runtime::rule;

struct Doc {
    owner: String,
}

#[rule("#doc.owner == principal")]
fn owns(doc: &Doc);

#[rule("hasRole('ADMIN') or @owns(#doc)", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
