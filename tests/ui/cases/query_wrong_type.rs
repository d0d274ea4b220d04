use secure_runtime::rule;

struct Doc {
    owner: String,
}

#[rule("#doc.owner == 7", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
