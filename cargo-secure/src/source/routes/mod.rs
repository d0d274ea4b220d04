//! The handlers that a function gives to a router: axum's, actix-web's, Rocket's, or one like them.

mod chains;
mod declared;
mod fixed;
mod reader;
mod route;
mod words;

pub(super) use declared::{described, served};
pub(super) use reader::read;
pub(crate) use route::{Address, Handler, Route, Routing, Taker};
pub(super) use words::hides_routes;
