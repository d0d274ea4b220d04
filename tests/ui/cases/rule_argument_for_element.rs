use secure_runtime::rule;

#[rule("#others.all(|owner| #owner == principal)")]
fn may_merge(owner: &str, others: &[String]);

fn main() {}
