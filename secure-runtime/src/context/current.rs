//! The thread's current context. A scope swaps its own in for the length of one poll, which is what
//! makes it local to a task.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use super::SecurityContext;
use crate::memberships::HOT_WORDS;

/// Each scope takes its context out again, so there is nothing to drop when the thread ends. With no
/// destructor, a read need not ask whether the thread still has the slot.
type Slot = RefCell<ManuallyDrop<Option<SecurityContext>>>;

thread_local! {
    static CURRENT: Slot = const { RefCell::new(ManuallyDrop::new(None)) };

    /// A check borrows `CURRENT` while it asks the application's code, which may enter scopes of its
    /// own. This is the innermost of those, and `ASIDES` is how many there are.
    static ASIDE: Slot = const { RefCell::new(ManuallyDrop::new(None)) };
    static ASIDES: Cell<usize> = const { Cell::new(0) };

    /// A copy of the first memberships of the current context, all zero without one. Reading it is a
    /// single load, but each poll pays for its size.
    static HOT: [Cell<u64>; HOT_WORDS] = const { [const { Cell::new(0) }; HOT_WORDS] };
}

/// Whether there is a context whose caller belongs to `set`, which is a hot one.
#[inline]
pub(crate) fn is_hot_member(set: u8) -> bool {
    HOT.with(|words| words[usize::from(set / 64)].get() >> (set % 64) & 1 == 1)
}

/// The same for any set. While a scope stands aside it is false, and the guard takes the long way. That
/// keeps calls out of this function, which is inlined into each guard.
#[inline]
pub(crate) fn is_surely_member(set: usize) -> bool {
    let belongs = |context: &SecurityContext| context.memberships().contains(set);
    ASIDES.get() == 0
        && CURRENT.with(|current| {
            (current.try_borrow()).is_ok_and(|current| current.as_ref().is_some_and(belongs))
        })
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
    ASIDE
        .with_borrow(|aside| Option::clone(aside))
        .as_ref()
        .map(read)
}

/// Runs `work` with `context` as the current one, and puts both back, also on a panic.
#[inline]
pub(crate) fn enter<T>(context: &mut Option<SecurityContext>, work: impl FnOnce() -> T) -> T {
    struct Leave<'a>(&'a mut Option<SecurityContext>);

    impl Drop for Leave<'_> {
        #[inline]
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
    CURRENT.with(|current| match current.try_borrow_mut() {
        Ok(mut current) => {
            std::mem::swap(&mut **current, context);
            make_hot(current.as_ref());
        }
        Err(_) => swap_aside(context, step),
    });
}

#[cold]
fn swap_aside(context: &mut Option<SecurityContext>, step: isize) {
    ASIDE.with_borrow_mut(|aside| std::mem::swap(&mut **aside, context));
    ASIDES.set(ASIDES.get().saturating_add_signed(step));
    make_hot(with(SecurityContext::clone).as_ref());
}

#[inline]
fn make_hot(context: Option<&SecurityContext>) {
    let words = context.map_or([0; HOT_WORDS], |context| context.shared.hot);
    HOT.with(|hot| {
        hot.iter()
            .zip(words)
            .for_each(|(cell, word)| cell.set(word))
    });
}
