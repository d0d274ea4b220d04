//! The tower layer: how it is built, and how it carries out a verdict.

pub(crate) mod adapter;
mod body;
mod builder;
mod checks;
mod cors;
mod flight;
mod head;
#[cfg(feature = "axum")]
mod other_session;
#[cfg(feature = "axum")]
mod protect;
#[cfg(feature = "axum")]
mod routes;
mod service;

pub use body::SecurityBody;
pub use builder::SecurityLayerBuilder;
#[cfg(feature = "axum")]
pub use protect::Protected;
pub use service::{SecurityLayer, SecurityService};
