//! What is wrong with a whole program, beyond what `verify()` can tell.

mod callerless;
mod calls;
mod dropped_check;
mod handoffs;
mod items;
mod misses;
mod oversights;
mod reliance;
mod repairs;
mod unguarded;
mod unseen_service;
mod unseen_trait;
mod ways_in;

pub(crate) use calls::Calls;
pub(crate) use dropped_check::dropped_checks;
pub(crate) use handoffs::Handoffs;
pub(crate) use items::Items;
pub(crate) use misses::Misses;
pub(crate) use oversights::Oversights;
pub(crate) use repairs::Repairs;
pub(crate) use unguarded::Judge;
pub(crate) use unseen_service::unseen_service;
pub(crate) use unseen_trait::unseen_trait;
pub(crate) use ways_in::WaysIn;
