//! `post_filter` on a returned stream.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::Stream;
use pin_project_lite::pin_project;

use crate::SecurityContext;
use crate::context::current;
use crate::outcome::Outcome;
use crate::registry::Site;

/// After dropping this many items in a row, a stream lets other tasks run.
const PATIENCE: usize = 128;

pin_project! {
    /// The items of `S` that are allowed. `S` is polled and dropped as the caller who made the call.
    #[must_use = "streams do nothing unless they are polled"]
    pub struct FilteredStream<S, F> {
        site: &'static Site,
        slot: usize,
        context: Option<SecurityContext>,
        allowed: F,
        // `None` once a predicate has failed.
        removed: Option<usize>,
        // `None` once it has ended.
        #[pin]
        stream: Option<S>,
    }

    impl<S, F> PinnedDrop for FilteredStream<S, F> {
        fn drop(this: Pin<&mut Self>) {
            let mut this = this.project();
            current::enter(this.context, || {
                this.stream.set(None);
                if this.removed.is_some() {
                    this.site.grant(Some(*this.slot), *this.removed, ());
                }
            });
        }
    }
}

/// An `Err` of `allowed` is the last item.
pub fn filter_stream<T, S, F>(
    site: &'static Site,
    slot: usize,
    context: SecurityContext,
    stream: S,
    allowed: F,
) -> FilteredStream<S, F>
where
    S: Stream<Item = T>,
    F: FnMut(&SecurityContext, &mut T) -> Result<Outcome, T>,
{
    FilteredStream {
        site,
        slot,
        context: Some(context),
        allowed,
        removed: Some(0),
        stream: Some(stream),
    }
}

/// It keeps the default `size_hint`, since that of `S` would count the hidden items.
impl<S, F> Stream for FilteredStream<S, F>
where
    S: Stream,
    F: FnMut(&SecurityContext, &mut S::Item) -> Result<Outcome, S::Item>,
{
    type Item = S::Item;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<S::Item>> {
        let mut this = self.project();
        current::enter(this.context, || {
            for _ in 0..PATIENCE {
                let Some(stream) = this.stream.as_mut().as_pin_mut() else {
                    return Poll::Ready(None);
                };
                let Some(mut item) = ready!(stream.poll_next(cx)) else {
                    this.stream.set(None);
                    return Poll::Ready(None);
                };
                let allowed = |caller: &_| (this.allowed)(caller, &mut item);
                match this.site.ask(*this.slot, allowed) {
                    Ok(outcome) if outcome.is(true) => return Poll::Ready(Some(item)),
                    Ok(_) => *this.removed = this.removed.map(|count| count.saturating_add(1)),
                    Err(failure) => {
                        *this.removed = None;
                        this.stream.set(None);
                        return Poll::Ready(Some(failure));
                    }
                }
            }
            cx.waker().wake_by_ref();
            Poll::Pending
        })
    }
}

impl<S, F> fmt::Debug for FilteredStream<S, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FilteredStream").finish_non_exhaustive()
    }
}

#[diagnostic::on_unimplemented(
    message = "`post_filter` cannot reach the stream in a `{Self}`",
    label = "in this rule",
    note = "return the stream itself, or in a `Result` or an `Option`, and wrap it in the function that calls this one"
)]
pub trait HoldsStream {
    type Held;
    type Holding<U>;

    fn map_held<U>(self, change: impl FnOnce(Self::Held) -> U) -> Self::Holding<U>;
}

#[diagnostic::do_not_recommend]
impl<T, E> HoldsStream for Result<T, E> {
    type Held = T;
    type Holding<U> = Result<U, E>;

    fn map_held<U>(self, change: impl FnOnce(T) -> U) -> Result<U, E> {
        self.map(change)
    }
}

#[diagnostic::do_not_recommend]
impl<T> HoldsStream for Option<T> {
    type Held = T;
    type Holding<U> = Option<U>;

    fn map_held<U>(self, change: impl FnOnce(T) -> U) -> Option<U> {
        self.map(change)
    }
}

pub fn map_stream<H: HoldsStream, U>(
    holder: H,
    change: impl FnOnce(H::Held) -> U,
) -> H::Holding<U> {
    holder.map_held(change)
}
