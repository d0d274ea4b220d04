use secure_runtime::rule;

struct Doc {
    readers: Vec<String>,
}

#[rule("principal in #doc.readers", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
