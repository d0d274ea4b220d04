use secure_runtime::secured;

#[secured(post_filter = "filterObject > 1")]
fn list() -> Vec<u8> {
    vec![1, 2]
}

fn main() {}
