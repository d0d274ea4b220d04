//! The handlers that a function gives to a router: axum's, actix-web's, Rocket's, or one like them.

mod declared;
mod fixed;
mod reader;
mod route;

pub(super) use declared::{described, served};
pub(super) use reader::{hides_routes, read};
pub(crate) use route::{Address, Handler, Route, Routing, Taker};
