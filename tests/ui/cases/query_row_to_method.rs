use secure_runtime::rule;

struct Doc {
    org: i64,
}

struct User;

impl User {
    fn rank_in(&self, _: &i64) -> u8 {
        0
    }
}

secure_runtime::declare_principal!(User);

#[rule("principal.rank_in(#doc.org) > 1", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
