//! What is known of one route.

use std::fmt;

use secure_core::Location;

use crate::source::invocations::Invocation;
use crate::source::mentions::Mentions;
use crate::source::paths::Segments;

/// Each takes a handler, also as aide's `get_with` or axum-extra's `typed_get`.
pub(crate) const METHODS: [&str; 9] = [
    "connect", "delete", "get", "head", "options", "patch", "post", "put", "trace",
];

#[derive(Debug, Default)]
pub(crate) struct Routing {
    pub routes: Vec<Route>,
    /// The functions that it makes into middleware.
    pub middleware: Vec<Segments>,
    /// The calls in the closures and the layers that it puts around the handlers.
    pub around: Vec<Invocation>,
}

/// A handler that is given to a router.
#[derive(Debug)]
pub(crate) struct Route {
    pub location: Location,
    pub address: Address,
    /// That of the routers around it, which its address has already.
    pub prefix: String,
    pub handler: Handler,
    pub work: Mentions,
    pub invocations: Vec<Invocation>,
    pub taker: Taker,
    /// Whether the router is built in a block whose rule can refuse.
    pub is_under_rule: bool,
}

/// What a handler is given to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Taker {
    /// The calls around it are plainly a router's.
    Router,
    /// A function with a name such as `get`.
    Function,
    /// A method with such a name, which a map or a client has too.
    Method,
}

/// As much of it as is spelled out beside the handler.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Address {
    pub method: Option<String>,
    pub path: Option<String>,
}

impl Address {
    pub fn under(mut self, prefix: &str) -> Self {
        self.path
            .iter_mut()
            .for_each(|path| path.insert_str(0, prefix));
        self
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.method, &self.path) {
            (Some(method), Some(path)) => write!(f, "{method} {path:?}"),
            (None, Some(path)) => write!(f, "{path:?}"),
            (Some(method), None) => write!(f, "{method} requests"),
            (None, None) => f.write_str("a route"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Handler {
    Named(Segments),
    Closure {
        /// The function whose call is all that it does, or else no names.
        forwards_to: Segments,
        /// Whether it gives everybody one answer, which the source spells out.
        is_fixed: bool,
    },
    /// What a function returns.
    Made,
}
