use futures_util::stream::{self, BoxStream, StreamExt};
use secure_runtime::{AccessDenied, secured};

type Feed = BoxStream<'static, u8>;

#[secured(post_filter = "filterObject > 1")]
fn feed() -> Result<Feed, AccessDenied> {
    Ok(stream::iter([1, 2]).boxed())
}

fn main() {}
