//! The thread's current context. A scope swaps its own in for the length of one poll, which is what
//! makes it local to a task.

use std::cell::{Cell, RefCell};

use super::SecurityContext;
use crate::registry::{HOT_WORDS, Memberships};

thread_local! {
    static CURRENT: RefCell<Option<SecurityContext>> = const { RefCell::new(None) };

    /// A check borrows `CURRENT` while it asks the application's code, which may enter scopes of its
    /// own. This is the innermost of those, and `ASIDES` is how many there are.
    static ASIDE: RefCell<Option<SecurityContext>> = const { RefCell::new(None) };
    static ASIDES: Cell<usize> = const { Cell::new(0) };

    /// A copy of the first memberships of the current context, all zero without one. It has no
    /// destructor, so reading it is a single load.
    static HOT: [Cell<u64>; HOT_WORDS] = const { [const { Cell::new(0) }; HOT_WORDS] };
}

/// Whether there is a context whose caller belongs to `set`, which is a hot one.
#[inline]
pub(crate) fn is_member(set: u16) -> bool {
    HOT.with(|words| words[usize::from(set / 64) % HOT_WORDS].get() >> (set % 64) & 1 == 1)
}

/// `read` of the current context, if there is one.
#[inline]
pub(crate) fn with<T>(read: impl FnOnce(&SecurityContext) -> T) -> Option<T> {
    if ASIDES.get() != 0 {
        return with_aside(read);
    }
    let result = CURRENT.try_with(|current| current.try_borrow().ok()?.as_ref().map(read));
    result.ok().flatten()
}

#[cold]
#[inline(never)]
fn with_aside<T>(read: impl FnOnce(&SecurityContext) -> T) -> Option<T> {
    aside().as_ref().map(read)
}

fn aside() -> Option<SecurityContext> {
    ASIDE
        .try_with(|aside| aside.borrow().clone())
        .ok()
        .flatten()
}

/// Runs `work` with `context` as the current one, and puts both back, also on a panic.
pub(crate) fn enter<T>(context: &mut Option<SecurityContext>, work: impl FnOnce() -> T) -> T {
    struct Leave<'a>(&'a mut Option<SecurityContext>);

    impl Drop for Leave<'_> {
        fn drop(&mut self) {
            swap(self.0, -1);
        }
    }

    swap(context, 1);
    let _leave = Leave(context);
    work()
}

/// `step` is 1 on the way into a scope, and -1 on the way out.
#[inline]
fn swap(context: &mut Option<SecurityContext>, step: isize) {
    // A thread that is shutting down has no `CURRENT` any more. Everything is denied there.
    let _ = CURRENT.try_with(|current| match current.try_borrow_mut() {
        Ok(mut current) => {
            make_hot(context.as_ref());
            std::mem::swap(&mut *current, context);
        }
        Err(_) => swap_aside(context, step),
    });
}

#[cold]
fn swap_aside(context: &mut Option<SecurityContext>, step: isize) {
    let _ = ASIDE.try_with(|aside| std::mem::swap(&mut *aside.borrow_mut(), context));
    ASIDES.set(ASIDES.get().saturating_add_signed(step));
    make_hot(with(SecurityContext::clone).as_ref());
}

#[inline]
fn make_hot(context: Option<&SecurityContext>) {
    let memberships = context.map(SecurityContext::memberships);
    let words = memberships.map_or(&[0; HOT_WORDS], Memberships::hot);
    HOT.with(|hot| {
        hot.iter()
            .zip(words)
            .for_each(|(cell, word)| cell.set(*word))
    });
}
