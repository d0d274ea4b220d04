//! The layer around a whole axum router.

use std::any::Any;
use std::convert::Infallible;
use std::fmt;
use std::future::{Ready, ready};
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::LazyLock;
use std::task::{Context, Poll};

use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{ConnectInfo, Request};
use axum::response::{IntoResponse, Response};
use axum::routing::future::RouteFuture;
use axum::serve::{IncomingStream, Listener};
use futures_util::future::BoxFuture;
use http::Extensions;
use pin_project_lite::pin_project;
use tower::ServiceExt;
use tower::util::BoxCloneSyncService;
use tower_layer::Layer;
use tower_service::Service;

use super::cors::Inside;
use super::flight::Flight;
use super::routes::Routes;
use super::service::{SecurityLayer, SecurityService};
use crate::auth::BoxError;

/// Empty extensions with room for the layer's and axum's. A new map has room for three, and then grows.
static ROOMY: LazyLock<Extensions> = LazyLock::new(|| {
    let mut extensions = Extensions::new();
    extensions.insert(0u8);
    extensions.insert(0u16);
    extensions.insert(0u32);
    extensions.insert(0u64);
    extensions.clear();
    extensions
});

impl SecurityLayer {
    /// Puts the layer around all of `router`, for `axum::serve`. No route can be added outside it,
    /// and the layer and the handlers get the peer's address, as `ConnectInfo<SocketAddr>`.
    pub fn protect(&self, router: Router) -> Protected {
        // This builds each route's service once, and not for every request.
        let router = router.with_state(());
        let routes = Routes::of(&router);
        routes.warn_of_prefix(&self.0);
        let mut service = self.layer(router);
        if routes.have_no_fallback() {
            service.inside = Inside::Router;
        }
        let app = App::Bare(service);
        Protected { app, peer: None }
    }
}

/// An application behind its [`SecurityLayer`]. Give it to `axum::serve`; in a test, call it as
/// the tower service that it also is.
///
/// ```
/// use axum::Router;
/// use secure_web::SecurityLayer;
///
/// async fn serve(security: SecurityLayer, router: Router) -> std::io::Result<()> {
///     let listener = tokio::net::TcpListener::bind("127.0.0.1:3000").await?;
///     axum::serve(listener, security.protect(router)).await
/// }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Protected {
    app: App,
    peer: Option<SocketAddr>,
}

#[derive(Clone)]
enum App {
    Bare(SecurityService<Router>),
    Layered(BoxCloneSyncService<Request, Response, Infallible>),
}

impl Protected {
    /// Adds middleware outside the security layer, where it sees every request and every refusal,
    /// and no caller. This is the place for CORS, tracing and request ids. The last one runs first.
    pub fn layer<L>(self, layer: L) -> Self
    where
        L: Layer<Self>,
        L::Service: Service<Request, Error = Infallible> + Clone + Send + Sync + 'static,
        <L::Service as Service<Request>>::Response: IntoResponse + 'static,
        <L::Service as Service<Request>>::Future: Send + 'static,
    {
        let service = layer.layer(self).map_response(IntoResponse::into_response);
        let app = App::Layered(BoxCloneSyncService::new(service));
        Self { app, peer: None }
    }

    fn for_peer(&self, peer: Option<SocketAddr>) -> Ready<Result<Self, Infallible>> {
        let app = self.app.clone();
        ready(Ok(Self { app, peer }))
    }
}

impl<B> Service<http::Request<B>> for Protected
where
    B: HttpBody<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response;
    type Error = Infallible;
    type Future = Responding;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        match &mut self.app {
            App::Bare(_) => Poll::Ready(Ok(())),
            App::Layered(service) => service.poll_ready(cx),
        }
    }

    fn call(&mut self, mut request: http::Request<B>) -> Responding {
        if request.extensions().is_empty() {
            *request.extensions_mut() = ROOMY.clone();
        }
        if let Some(peer) = self.peer {
            request.extensions_mut().insert(ConnectInfo(peer));
        }
        let future = match &mut self.app {
            App::Bare(service) => AppFuture::Bare {
                flight: service.start(request),
            },
            App::Layered(service) => AppFuture::Layered {
                future: service.call(request.map(Body::new)),
            },
        };
        Responding { future }
    }
}

/// For each connection of `axum::serve`. One over a Unix socket has no address.
impl<L: Listener<Addr: 'static>> Service<IncomingStream<'_, L>> for Protected {
    type Response = Self;
    type Error = Infallible;
    type Future = Ready<Result<Self, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, connection: IncomingStream<'_, L>) -> Self::Future {
        let address: &dyn Any = connection.remote_addr();
        self.for_peer(address.downcast_ref().copied())
    }
}

/// For each connection of a server that names it by its peer, as axum-server does.
impl Service<SocketAddr> for Protected {
    type Response = Self;
    type Error = Infallible;
    type Future = Ready<Result<Self, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, peer: SocketAddr) -> Self::Future {
        self.for_peer(Some(peer))
    }
}

impl fmt::Debug for Protected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Protected").finish_non_exhaustive()
    }
}

pin_project! {
    /// The response of a [`Protected`] application.
    pub struct Responding {
        #[pin]
        future: AppFuture,
    }
}

pin_project! {
    #[project = Projection]
    enum AppFuture {
        Bare { #[pin] flight: Flight<RouteFuture<Infallible>, Body, Infallible> },
        Layered { future: BoxFuture<'static, Result<Response, Infallible>> },
    }
}

impl Future for Responding {
    type Output = Result<Response, Infallible>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        match self.project().future.project() {
            Projection::Bare { flight } => flight.poll(cx).map_ok(|it| it.map(Body::new)),
            Projection::Layered { future } => future.as_mut().poll(cx),
        }
    }
}

impl fmt::Debug for Responding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Responding").finish_non_exhaustive()
    }
}
