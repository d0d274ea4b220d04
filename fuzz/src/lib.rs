//! What the targets that send requests share.

mod provider;
mod site;

pub use provider::{Provider, base64};
pub use site::{Reply, Site, block_on};

/// One input as several texts, with a `^` between them. Those that are missing are empty.
pub fn parts<const N: usize>(text: &str) -> [&str; N] {
    let mut parts = text.splitn(N, '^');
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}
