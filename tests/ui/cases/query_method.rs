use secure_runtime::rule;

struct Doc {
    owner: String,
}

impl Doc {
    fn is_open(&self) -> bool {
        true
    }
}

#[rule("#doc.owner == principal or #doc.is_open()", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
