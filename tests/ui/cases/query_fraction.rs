use secure_runtime::rule;

struct Doc {
    score: f64,
}

#[rule("#doc.score > 0.5", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
