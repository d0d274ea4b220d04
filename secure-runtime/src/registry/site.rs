//! The static that stands in each guarded function and each named rule.

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering};

use crate::outcome::Reason;

/// It holds only numbers. rustc looks through the whole type of each static, again for each.
#[derive(Debug)]
pub struct Site {
    /// The set whose members pass the gate. Until one is known it is the empty set, which sends
    /// every call the long way.
    set: AtomicUsize,
    /// The same if it is a hot one, else the empty set.
    hot_set: AtomicU8,
    /// Whether it has rules, and they can be applied.
    is_usable: AtomicBool,
    /// Where the registry has the rest.
    index: AtomicUsize,
}

impl Site {
    #[allow(clippy::declare_interior_mutable_const, reason = "starts a static")]
    pub const NEW: Self = Self {
        set: AtomicUsize::new(0),
        hot_set: AtomicU8::new(0),
        is_usable: AtomicBool::new(false),
        index: AtomicUsize::new(usize::MAX),
    };

    pub(super) fn resolve(&self, index: usize, set: usize, is_usable: bool) {
        self.is_usable.store(is_usable, Ordering::Relaxed);
        self.index.store(index, Ordering::Relaxed);
        self.set.store(set, Ordering::Relaxed);
        (self.hot_set).store(set.try_into().unwrap_or(0), Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn hot_set(&self) -> u8 {
        self.hot_set.load(Ordering::Relaxed)
    }

    #[inline]
    pub(crate) fn set(&self) -> usize {
        self.set.load(Ordering::Relaxed)
    }

    /// Ask with a context in hand. To make one gathers the registry, which settles this.
    #[inline]
    pub(crate) fn is_usable(&self) -> bool {
        self.is_usable.load(Ordering::Relaxed)
    }

    /// The reason of the named rule that this is the site of.
    #[inline]
    pub fn reason(&self) -> Reason {
        NonZeroU32::new(self.index().wrapping_add(1) as u32)
    }

    #[inline]
    pub(super) fn index(&self) -> usize {
        self.index.load(Ordering::Relaxed)
    }
}
