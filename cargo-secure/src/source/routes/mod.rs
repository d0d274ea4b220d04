//! The handlers that a function gives to a router: axum's, actix-web's, Rocket's, or one like them.

mod fixed;
mod reader;
mod route;

pub(super) use reader::read;
pub(crate) use route::{Address, Handler, METHODS, Route, Routing, Taker};
