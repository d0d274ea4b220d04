//! The static that stands in each guarded function.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};

use super::function::Function;
use super::plan::Resolved;

#[derive(Debug)]
pub struct Site {
    /// The set whose members pass the gate. Until one is known it is the empty set, which sends
    /// every call the long way.
    set: AtomicUsize,
    /// The same if it is a hot one, else the empty set.
    hot_set: AtomicU8,
    pub(super) resolved: OnceLock<Resolved>,
    pub(crate) function: Function,
}

impl Function {
    pub const fn site(self) -> Site {
        Site {
            set: AtomicUsize::new(0),
            hot_set: AtomicU8::new(0),
            resolved: OnceLock::new(),
            function: self,
        }
    }
}

impl Site {
    pub(super) fn resolve(&self, resolved: Resolved) {
        let set = self.resolved.get_or_init(|| resolved).set.unwrap_or(0);
        self.set.store(set, Ordering::Relaxed);
        self.hot_set
            .store(set.try_into().unwrap_or(0), Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn hot_set(&self) -> u8 {
        self.hot_set.load(Ordering::Relaxed)
    }

    #[inline]
    pub(crate) fn set(&self) -> usize {
        self.set.load(Ordering::Relaxed)
    }

    /// Whoever holds a context has made the registry, so this need not.
    #[inline]
    pub(crate) fn usable(&self) -> Option<&Resolved> {
        self.resolved.get().filter(|resolved| resolved.is_usable)
    }
}
