//! Refuses state-changing requests that a browser sends for another site. tower-http decides.

use std::convert::Infallible;
use std::future::{Ready, ready};
use std::task::{Context, Poll};

use futures_util::FutureExt;
use http::header::{HOST, ORIGIN};
use http::{HeaderName, Method, Request, Response};
use tower_http::csrf::{Csrf, CsrfLayer};
use tower_layer::Layer;
use tower_service::Service;

use crate::request::{KnownHeaders, RequestInfo};
use crate::settings::Config;
use crate::setup::SetupError;
use crate::url::UrlPattern;

pub(crate) struct CrossSite {
    check: Csrf<Pass>,
    exempt: Vec<UrlPattern>,
}

impl CrossSite {
    pub fn new(config: &Config) -> Result<Self, SetupError> {
        let mut origins = config.trusted_origins.iter().chain(&config.public_url);
        let layer = origins.try_fold(CsrfLayer::new(), |layer, origin| {
            layer.add_trusted_origin(origin.as_str())
        });
        Ok(Self {
            check: layer
                .map_err(|cause| SetupError::new(cause.to_string()))?
                .layer(Pass),
            exempt: config.cross_site_exempt.clone(),
        })
    }

    #[inline]
    pub fn allows(&self, request: &RequestInfo<'_>, seen: &KnownHeaders<'_>) -> bool {
        let is_safe = matches!(
            *request.method(),
            Method::GET | Method::HEAD | Method::OPTIONS
        );
        // A WebSocket opens with a GET, but can then change anything.
        (is_safe && !seen.is_upgrade) || self.allows_change(request)
    }

    fn allows_change(&self, request: &RequestInfo<'_>) -> bool {
        let mut head = Request::new(());
        *head.method_mut() = Method::POST;
        *head.uri_mut() = request.head.routed.clone();
        for name in [HOST, ORIGIN, HeaderName::from_static("sec-fetch-site")] {
            if let Some(value) = request.headers().get(&name) {
                head.headers_mut().insert(name, value.clone());
            }
        }
        let verdict = self.check.clone().call(head).now_or_never();
        matches!(verdict, Some(Ok(answer)) if answer.status().is_success())
            || (self.exempt.iter()).any(|pattern| pattern.matches(request.path()))
    }
}

/// Stands for the application, since the check is offered only as a service around one.
#[derive(Clone)]
struct Pass;

impl Service<Request<()>> for Pass {
    type Response = Response<()>;
    type Error = Infallible;
    type Future = Ready<Result<Response<()>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, _: Request<()>) -> Self::Future {
        ready(Ok(Response::new(())))
    }
}
