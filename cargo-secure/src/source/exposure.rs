//! What a function's own attributes and signature say of requests that reach it.

use proc_macro2::TokenTree;
use secure_syntax::{Namespace, bare, is_among, is_skipped_by_graphql};
use syn::visit::Visit;
use syn::{FnArg, Lit, Meta, Signature, Type};

use super::cfg;
use super::known::Site;
use super::mentions::Mentions;
use super::origins::pointee;
use super::paths::{Segments, paths_in, segments};
use super::routes::{Address, METHODS};
use super::scope::Function;

/// async-graphql's attributes on an `impl` of resolvers.
const OBJECTS: [&str; 3] = ["ComplexObject", "Object", "Subscription"];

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
    /// It looks like a handler, and is handed to something.
    HandedOn,
    /// It takes the rest of the chain.
    Middleware,
}

impl Exposure {
    pub(super) fn of(function: &Function<'_>, site: Site<'_>) -> Option<Self> {
        let (signature, Site { known, scope, .. }) = (function.signature, site);
        let attributes = cfg::effective(function.attributes);
        if let Some(address) = attributes.iter().find_map(|(meta, _)| address(meta, site)) {
            return Some(Self::Route(address));
        }
        let is_object = |name: &String| OBJECTS.contains(&&*site.original(name.clone()));
        if scope.owner_attributes.iter().any(is_object) {
            return (!is_skipped_by_graphql(function.attributes)).then_some(Self::Resolver);
        }
        if is_middleware(signature) {
            Some(Self::Middleware)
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
            .then_some(Self::HandedOn)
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

fn address(attribute: &Meta, site: Site<'_>) -> Option<Address> {
    let list = attribute.require_list().ok()?;
    let name = site.original(segments(&list.path).pop()?);
    let is_method = METHODS.contains(&&*name);
    if !is_method && name != "route" {
        return None;
    }
    let mut texts = list
        .tokens
        .clone()
        .into_iter()
        .filter_map(|token| match token {
            TokenTree::Literal(literal) if let Lit::Str(text) = Lit::new(literal.clone()) => {
                Some(text.value())
            }
            _ => None,
        });
    let path = texts.next();
    // A tracer's attribute has this name too.
    let is_path = |path: &String| path.is_empty() || path.starts_with('/');
    (name != "trace" || path.as_ref().is_some_and(is_path)).then(|| Address {
        method: is_method.then(|| name.to_uppercase()),
        path,
    })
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
