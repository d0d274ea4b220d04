use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use http::{Request, Response};
use tower_layer::Layer;
use tower_service::Service;

use super::body::SecurityBody;
use super::cors::Inside;
use super::flight::Flight;
use crate::auth::BoxError;
use crate::verdict::Gate;

/// The tower layer. Clones share their cache and their sessions.
///
/// With axum, put it around the whole router with `protect`. `Router::layer` covers only the routes
/// that were added before it, and reaches the layer's own pages through the fallback.
#[derive(Clone)]
pub struct SecurityLayer(pub(super) Arc<Gate>);

impl fmt::Debug for SecurityLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wrappers = Vec::from_iter(self.0.identities.wrappers().iter().map(|it| it.name()));
        f.debug_struct("SecurityLayer")
            .field("wrappers", &wrappers)
            .finish_non_exhaustive()
    }
}

impl<S> Layer<S> for SecurityLayer {
    type Service = SecurityService<S>;

    fn layer(&self, inner: S) -> SecurityService<S> {
        let layer = self.clone();
        SecurityService {
            layer,
            inner,
            inside: Inside::of::<S>(),
        }
    }
}

/// A service behind a [`SecurityLayer`].
#[derive(Clone, Debug)]
pub struct SecurityService<S> {
    layer: SecurityLayer,
    inner: S,
    pub(super) inside: Inside,
}

impl<S: Clone + Send + 'static> SecurityService<S> {
    #[inline]
    pub(super) fn start<In, Out>(
        &mut self,
        request: Request<In>,
    ) -> Flight<S::Future, Out, S::Error>
    where
        S: Service<Request<In>, Response = Response<Out>, Future: Send>,
        In: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
        Out: Send + 'static,
    {
        Flight::start(&self.layer.0, &mut self.inner, self.inside, request)
    }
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
        Box::pin(self.start(request))
    }
}
