//! The static that stands in each guarded function and each named rule.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::function::Function;
use super::plan::Resolved;

pub(super) type Registered = (&'static Site, &'static Function);

static REGISTERED: Mutex<Vec<Registered>> = Mutex::new(Vec::new());

#[derive(Debug)]
pub struct Site {
    /// The set whose members pass the gate. Until one is known it is the empty set, which sends
    /// every call the long way.
    set: AtomicUsize,
    /// The same if it is a hot one, else the empty set.
    hot_set: AtomicU8,
    pub(super) resolved: OnceLock<Resolved>,
    pub(crate) function: OnceLock<Function>,
}

impl Site {
    #[allow(
        clippy::declare_interior_mutable_const,
        reason = "it is each static's first value"
    )]
    pub const NEW: Self = Self {
        set: AtomicUsize::new(0),
        hot_set: AtomicU8::new(0),
        resolved: OnceLock::new(),
        function: OnceLock::new(),
    };

    /// Generated code calls this before `main`. Some platforms may do that more than once.
    pub fn register(&'static self, function: Function) {
        self.function.get_or_init(|| function);
        let mut all = REGISTERED.lock().unwrap_or_else(PoisonError::into_inner);
        all.extend(self.function.get().map(|function| (self, function)));
    }

    /// Each one once, and in the same order in every build: the first sets to be numbered are the
    /// quickest to test.
    pub(super) fn all() -> Vec<Registered> {
        let mut all = REGISTERED
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        all.sort_by_key(|(site, function)| {
            (function.module, function.name, std::ptr::from_ref(*site))
        });
        all.dedup_by_key(|(site, _)| std::ptr::from_ref(*site));
        all
    }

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
