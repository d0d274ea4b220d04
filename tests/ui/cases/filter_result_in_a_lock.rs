use secure_runtime::{AccessDenied, secured};

#[secured(post_filter = "filterObject > 1")]
fn f(store: &std::sync::Mutex<Vec<u8>>) -> Result<std::sync::MutexGuard<'_, Vec<u8>>, AccessDenied> {
    Ok(store.lock().unwrap())
}

fn main() {}
