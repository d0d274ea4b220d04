use secure_runtime::{Permitted, rule};

#[rule("#id > 0")]
fn is_set(id: u8);

fn main() {
    let _: Permitted<u8, is_set> = Permitted { value: 0, rule: Default::default() };
}
