use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::routing::{MethodRouter, any};

/// Counts how often its routes have run.
#[derive(Clone, Default)]
pub struct Runs(Arc<AtomicUsize>);

impl Runs {
    /// It takes every method, and has no guard of its own.
    pub fn route(&self) -> MethodRouter {
        let runs = self.0.clone();
        any(async move || {
            runs.fetch_add(1, Ordering::Relaxed);
            "ran"
        })
    }

    pub fn count(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}
