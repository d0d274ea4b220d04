//! The tower layer: how it is built, and how it carries out a verdict.

mod body;
mod builder;
mod checks;
mod flight;
mod head;
mod service;

pub use body::SecurityBody;
pub use builder::SecurityLayerBuilder;
pub use service::{SecurityLayer, SecurityService};
