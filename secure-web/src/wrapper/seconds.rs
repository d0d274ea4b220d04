//! Spans of time in a wrapper's table.

use std::num::NonZeroU32;
use std::time::Duration;

use serde::Deserialize;

/// A span that a file gives in whole seconds, above zero, and a builder as any `Duration`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(from = "NonZeroU32")]
pub struct Seconds<const DEFAULT: u64>(pub Duration);

/// How long one call to a provider may take.
pub type Timeout = Seconds<4>;

impl<const DEFAULT: u64> Default for Seconds<DEFAULT> {
    fn default() -> Self {
        Self(Duration::from_secs(DEFAULT))
    }
}

impl<const DEFAULT: u64> From<NonZeroU32> for Seconds<DEFAULT> {
    fn from(count: NonZeroU32) -> Self {
        Self(Duration::from_secs(count.get().into()))
    }
}
