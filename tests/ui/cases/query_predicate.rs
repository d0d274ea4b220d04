use secure_runtime::rule;

struct Doc {
    owner: String,
}

fn is_shared(_: &secure_runtime::Authentication, _: &Doc) -> bool {
    true
}

#[rule("#doc.owner in {'a', 'b'} or @is_shared(#doc)", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
