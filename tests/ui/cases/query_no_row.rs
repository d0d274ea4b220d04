use secure_runtime::rule;



#[rule("hasRole('ADMIN')", query)]
fn may_read();

fn main() {
    let _ = may_read::condition();
}
