//! What a function's own attributes and signature say of requests that reach it.

use secure_syntax::{Namespace, bare, is_among, is_skipped_by_graphql};
use syn::visit::Visit;
use syn::{FnArg, Signature, Type};

use super::known::Site;
use super::mentions::Mentions;
use super::origins::pointee;
use super::paths::{Segments, paths_in};
use super::routes::{self, Address};
use super::scope::{Function, Scope};

/// async-graphql's attributes on an `impl` of resolvers.
const OBJECTS: &str = "ComplexObject Object Subscription";

/// Types that a handler's signature has, and hardly any other.
const SIGNS: &str = "Bytes Extension Form HeaderMap Html HttpRequest HttpResponse IntoResponse Json \
    Multipart Path Query Redirect Responder Response State StatusCode WebSocketUpgrade";

const SERVERS: &str = "actix_web axum axum_extra http hyper rocket";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Exposure {
    /// An attribute makes it a route.
    Route(Address),
    Grpc,
    Resolver,
    /// An attribute, a trait or its shape makes it a handler. It is a way in, unless it is given only as middleware.
    Handler,
    /// It takes the rest of the chain.
    Middleware,
}

impl Exposure {
    pub(super) fn of(function: &Function<'_>, site: Site<'_>) -> Option<Self> {
        let (signature, Site { known, scope, .. }) = (function.signature, site);
        if let Some(address) = routes::served(function.attributes, site) {
            return Some(Self::Route(address));
        }
        if site.has_attribute(&scope.owner_attributes, OBJECTS) {
            return (!is_skipped_by_graphql(function.attributes)).then_some(Self::Resolver);
        }
        if is_middleware(signature) {
            Some(Self::Middleware)
        } else if is_endpoint(function, site) {
            // Middleware is an endpoint that calls the next, which in poem is a type parameter.
            let body = Mentions::of(|it| it.visit_block(function.body));
            let calls_on = (scope.owners.is_generic && body.has_any("call get_response"))
                || (scope.owner.trait_name.is_some() && body.has("call_next"));
            Some(if calls_on {
                Self::Middleware
            } else {
                Self::Handler
            })
        } else if signature.asyncness.is_none() {
            None
        } else if is_grpc(signature, site) {
            Some(Self::Grpc)
        } else {
            let is_sign =
                |path: &Segments| known.origins.has_foreign(path, &scope.module, &is_sign);
            let is_handed_on =
                known.published.contains(signature) && signature.receiver().is_none();
            (is_handed_on
                && paths_in(|paths| paths.visit_signature(signature))
                    .iter()
                    .any(is_sign))
            .then_some(Self::Handler)
        }
    }
}

fn is_sign(origin: &[String]) -> bool {
    match origin {
        [name] => is_among(name, SIGNS),
        [root, .., name] => is_among(root, SERVERS) && is_among(name, SIGNS),
        [] => false,
    }
}

fn is_middleware(signature: &Signature) -> bool {
    signature.inputs.iter().any(|input| {
        matches!(input, FnArg::Typed(typed) if pointee(&typed.ty).is_some_and(|path| path.ends_with(&["Next".to_owned()])))
    })
}

/// Whether it is a handler of poem's or salvo's, by an attribute or by their traits.
fn is_endpoint(function: &Function<'_>, site: Site<'_>) -> bool {
    let (Scope { owner, owners, .. }, name) = (site.scope, &function.signature.ident);
    let has = |attributes, names| site.has_attribute(attributes, names);
    let implements = |it| owner.trait_name.as_deref() == Some(it) && owners.trait_home.is_none();
    let is_theirs = has(function.attributes, "craft handler")
        || (name == "handle"
            && (implements("Handler") || has(&site.scope.owner_attributes, "endpoint handler")))
        || (name == "call" && implements("Endpoint"));
    has(function.attributes, "endpoint") || (is_theirs && (site.uses("poem") || site.uses("salvo")))
}

/// tonic's traits are generated, so their methods are known by their shape.
fn is_grpc(signature: &Signature, site: Site<'_>) -> bool {
    let inputs = Vec::from_iter(&signature.inputs);
    let [FnArg::Receiver(_), FnArg::Typed(only)] = &*inputs else {
        return false;
    };
    let is_request = |path: Vec<String>| {
        let origins = site.origins(&path, Namespace::Type);
        let is_tonics = origins.iter().any(|origin| *origin == ["tonic", "Request"]);
        is_tonics
            || (path.last().is_some_and(|last| last == "Request")
                && Mentions::of(|types| types.visit_signature(signature)).has("Status"))
    };
    site.scope.owner.trait_name.is_some()
        && matches!(bare(&only.ty), Type::Path(_))
        && pointee(&only.ty).is_some_and(is_request)
}
