//! Notices a file that was read for a wrapper, and never given to the layer.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local! {
    static LAST_READ: Cell<Option<(String, Use)>> = const { Cell::new(None) };
}

/// Whether anything has taken the layer's part of a file. Clones share it.
#[derive(Clone, Default)]
pub(super) struct Use(Arc<AtomicBool>);

impl Use {
    pub fn expect(&self, file: &str) {
        LAST_READ.set(Some((file.to_owned(), self.clone())));
    }

    pub fn note(&self) {
        self.0.store(true, Relaxed);
    }
}

/// The file with settings for a layer that this thread read last, if nothing has taken them.
pub(crate) fn take_unused() -> Option<String> {
    let (file, used) = LAST_READ.take()?;
    (!used.0.load(Relaxed)).then_some(file)
}
