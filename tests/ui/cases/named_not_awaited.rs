#![deny(unused_must_use)]

use secure_runtime::rule;

#[rule("#id == 1")]
async fn owns(id: u64);

fn main() {
    owns::require(1);
}
