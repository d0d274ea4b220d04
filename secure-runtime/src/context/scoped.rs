use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use pin_project_lite::pin_project;

use super::{SecurityContext, current};

pin_project! {
    /// A future that runs in a context, from [`SecurityContext::scope`] or
    /// [`propagate`](crate::propagate).
    #[must_use = "futures do nothing unless they are polled"]
    pub struct Scoped<F> {
        context: Option<SecurityContext>,
        // `None` once it has ended.
        #[pin]
        future: Option<F>,
    }

    impl<F> PinnedDrop for Scoped<F> {
        // A cancelled future's destructors must not run as whoever happens to drop it.
        fn drop(this: Pin<&mut Self>) {
            let mut this = this.project();
            if this.future.is_some() {
                current::enter(this.context, || this.future.set(None));
            }
        }
    }
}

impl<F> Scoped<F> {
    pub(super) fn new(context: Option<SecurityContext>, future: F) -> Self {
        let future = Some(future);
        Self { context, future }
    }
}

impl<F: Future> Future for Scoped<F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let mut this = self.project();
        current::enter(this.context, || {
            let Some(future) = this.future.as_mut().as_pin_mut() else {
                return Poll::Pending;
            };
            let output = ready!(future.poll(cx));
            // Dropping it here spares entering the context once more.
            this.future.set(None);
            Poll::Ready(output)
        })
    }
}

impl<F> fmt::Debug for Scoped<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scoped")
            .field("context", &self.context)
            .finish_non_exhaustive()
    }
}
