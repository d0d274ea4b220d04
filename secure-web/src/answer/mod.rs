//! The layer's own responses, each in the form that the client can use.

mod challenge;
mod farewell;
mod headers;
mod outgoing;
mod pages;
mod refusal;
mod response;
mod visit;

pub(crate) use challenge::{challenge, offer, ways_back};
pub(crate) use farewell::{UNFINISHED, farewell};
pub(crate) use headers::{finish, keep_headers};
pub use outgoing::Outgoing;
pub(crate) use pages::{Layout, Pages};
pub(crate) use refusal::Refusal;
pub(crate) use response::{Answer, answer, redirect};
pub(crate) use visit::Visit;
