//! The thread's current context. A scope swaps its own in for the length of one poll, which is what
//! makes it local to a task.

use std::cell::{Cell, RefCell};

use super::SecurityContext;
use crate::registry::{HOT_WORDS, Memberships};

thread_local! {
    static CURRENT: RefCell<Option<SecurityContext>> = const { RefCell::new(None) };

    /// A copy of the first memberships of `CURRENT`, all zero without one. It has no destructor,
    /// so reading it is a single load.
    static HOT: [Cell<u64>; HOT_WORDS] = const { [const { Cell::new(0) }; HOT_WORDS] };
}

/// Whether there is a context whose caller belongs to `set`, which is a hot one.
#[inline]
pub(crate) fn is_member(set: u16) -> bool {
    HOT.with(|words| words[usize::from(set / 64) % HOT_WORDS].get() >> (set % 64) & 1 == 1)
}

/// `read` of the current context, if there is one. It must not enter a scope.
#[inline]
pub(crate) fn with<T>(read: impl FnOnce(&SecurityContext) -> T) -> Option<T> {
    let result = CURRENT.try_with(|current| current.try_borrow().ok()?.as_ref().map(read));
    result.ok().flatten()
}

/// Runs `work` with `context` as the current one, and puts both back, also on a panic.
pub(crate) fn enter<T>(context: &mut Option<SecurityContext>, work: impl FnOnce() -> T) -> T {
    struct Leave<'a>(&'a mut Option<SecurityContext>);

    impl Drop for Leave<'_> {
        fn drop(&mut self) {
            swap(self.0);
        }
    }

    swap(context);
    let _leave = Leave(context);
    work()
}

#[inline]
fn swap(context: &mut Option<SecurityContext>) {
    // A thread that is shutting down has no `CURRENT` any more. Everything is denied there.
    let _ = CURRENT.try_with(|current| {
        let mut current = current.borrow_mut();
        let memberships = context.as_ref().map(SecurityContext::memberships);
        let words = memberships.map_or(&[0; HOT_WORDS], Memberships::hot);
        HOT.with(|hot| {
            hot.iter()
                .zip(words)
                .for_each(|(cell, word)| cell.set(*word))
        });
        std::mem::swap(&mut *current, context);
    });
}
