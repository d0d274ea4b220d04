use secure_runtime::rule;

#[rule("@second(#id)")]
fn first(id: u64);

#[rule("#id == 1 or !@first(#id)")]
fn second(id: u64);

fn main() {}
