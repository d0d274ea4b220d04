use secure_runtime::rule;

struct Doc {
    owner: String,
}

#[rule("#a == #b", query)]
fn same(a: &str, b: &str);

#[rule("@same('ana', #doc.owner)", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
