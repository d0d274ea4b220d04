//! The layer. `flow` is a request's path from top to bottom, and each step of it has a file.

mod body;
mod builder;
mod cache;
mod checks;
mod cross_site;
mod flow;
mod hooks;
mod identify;
mod login_page;
mod logout;
mod refusal;
mod visit;

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use http::{Request, Response};
use secure_runtime::{IpRange, SecurityContext};
use tower_layer::Layer;
use tower_service::Service;

pub use body::SecurityBody;
pub use builder::SecurityLayerBuilder;
pub use hooks::CredentialsHook;

use crate::session::Sessions;
use crate::settings::{Config, LogoutMode};
use crate::url::UrlTable;
use crate::wrapper::{BoxError, Wrapper};

/// The tower layer. Clones share their cache and their sessions.
///
/// Add it after the routes, so that it covers them and the fallback, through which its own pages
/// are reached.
#[derive(Clone)]
pub struct SecurityLayer(Arc<Core>);

/// All that requests share.
struct Core {
    config: Config,
    wrappers: Vec<Box<dyn Wrapper>>,
    hooks: hooks::Hooks,
    front_servers: Vec<IpRange>,
    urls: UrlTable,
    cross_site: cross_site::CrossSite,
    cache: cache::LoginCache,
    sessions: Sessions,
    anonymous: SecurityContext,
}

impl SecurityLayer {
    /// Starts a layer with the default settings, no wrapper and no URL rule.
    pub fn builder() -> SecurityLayerBuilder {
        SecurityLayerBuilder::default()
    }
}

impl fmt::Debug for SecurityLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wrappers: Vec<_> = self
            .0
            .wrappers
            .iter()
            .map(|wrapper| wrapper.name())
            .collect();
        f.debug_struct("SecurityLayer")
            .field("wrappers", &wrappers)
            .finish_non_exhaustive()
    }
}

impl<S> Layer<S> for SecurityLayer {
    type Service = SecurityService<S>;

    fn layer(&self, inner: S) -> SecurityService<S> {
        let layer = self.clone();
        SecurityService { layer, inner }
    }
}

/// A service behind a [`SecurityLayer`].
#[derive(Clone, Debug)]
pub struct SecurityService<S> {
    layer: SecurityLayer,
    inner: S,
}

impl<S, In, Out> Service<Request<In>> for SecurityService<S>
where
    S: Service<Request<In>, Response = Response<Out>> + Clone + Send + 'static,
    S::Future: Send,
    In: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    Out: Send + 'static,
{
    type Response = Response<SecurityBody<Out>>;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, S::Error>> + Send>>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        // The service that was found ready is the one that takes the request.
        let fresh = self.inner.clone();
        let ready = std::mem::replace(&mut self.inner, fresh);
        Box::pin(flow::handle(self.layer.0.clone(), ready, request))
    }
}
