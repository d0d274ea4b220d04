use futures_util::stream::{self, BoxStream, StreamExt};
use secure_runtime::{AccessDenied, secured};

struct Events<S>(S);

#[secured(post_filter = "filterObject > 1")]
fn feed() -> Result<Events<BoxStream<'static, u8>>, AccessDenied> {
    Ok(Events(stream::iter([1, 2]).boxed()))
}

fn main() {}
