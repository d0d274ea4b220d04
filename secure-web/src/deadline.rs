//! One limit for all the waiting that a request does, however many calls it makes.

use std::time::Duration;

use tokio::time::Instant;

tokio::task_local! {
    static END: Instant;
}

/// When a call that begins now is given up: after `limit`, or when its request has no time left.
pub(crate) fn end(limit: Duration) -> Instant {
    let own = Instant::now() + limit;
    END.try_with(|outer| own.min(*outer)).unwrap_or(own)
}

/// The calls that `work` makes have `limit` between them.
pub(crate) fn within<F: Future>(limit: Duration, work: F) -> impl Future<Output = F::Output> {
    END.scope(end(limit), work)
}
