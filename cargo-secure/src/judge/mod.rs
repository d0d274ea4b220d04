//! What is wrong with a whole program, beyond what `verify()` can tell.

mod handoffs;
mod misses;
mod unguarded;

pub(crate) use handoffs::Handoffs;
pub(crate) use misses::Misses;
pub(crate) use unguarded::Judge;
