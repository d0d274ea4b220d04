//! The names by which routers take their handlers and middleware.

use proc_macro2::Delimiter;
use secure_syntax::is_among;
use syn::Macro;

use super::route::METHODS;
use crate::source::paths::{Segments, paths_among, values_in};

const ANY_METHOD: &str = "any goal on service_fn to";

/// Methods that give the handler which they are called on, with something around it.
pub(super) const THROUGH: &str = "clone hoop layer with with_state";

/// What takes a path, and then what serves it.
pub(super) const MOUNTS: &str = "api_route api_route_with at route route_with_tsr";

/// What takes a function that runs around the handlers.
pub(super) const WRAPPERS: &str = "after around before from_fn from_fn_with_state handle_error hoop hoop_when \
    interceptor map_request map_request_with_state map_response map_response_with_state with_hoop \
    with_hoop_when with_interceptor wrap_fn";

/// What takes a value that does.
pub(super) const LAYERS: &str = "attach layer route_layer wrap";

/// `get`, for it and for `get_with` and `typed_get`.
pub(super) fn verb_in(name: &str) -> Option<&str> {
    let verb = (name.strip_suffix("_with").or(name.strip_prefix("typed_"))).unwrap_or(name);
    (METHODS.contains(&verb) || is_among(verb, ANY_METHOD)).then_some(verb)
}

pub(super) fn is_verb(function: &[String]) -> bool {
    let is_free = !function.iter().any(|it| it.starts_with(char::is_uppercase));
    is_free && function.last().is_some_and(|name| verb_in(name).is_some())
}

/// Whether a macro that is no list of values has calls that look like a router's.
pub(in crate::source) fn hides_routes(call: &Macro) -> bool {
    let is_routers = |(path, is_method, next): (Segments, bool, Option<Delimiter>)| match &*path {
        _ if next != Some(Delimiter::Parenthesis) => {
            let is_method = matches!(&*path, [word] if is_among(word, "DELETE GET POST PUT"));
            is_method && call.tokens.to_string().contains('/')
        }
        [name] if is_method => name == "fallback" || (name != "at" && is_among(name, MOUNTS)),
        [.., module, _] => is_among(module, "routing web") && is_verb(&path),
        [name] => METHODS.contains(&&**name),
        [] => false,
    };
    values_in(call).next().is_none() && paths_among(call.tokens.clone()).into_iter().any(is_routers)
}
