//! CORS middleware that stands inside the layer, where neither a preflight nor a refusal would reach it.
//!
//! Anyone can send what looks like a preflight. So the application is asked only where it is certain
//! that no handler can take the question.

use std::any::Any;

use http::header::{
    ACCESS_CONTROL_ALLOW_CREDENTIALS, ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_REQUEST_METHOD,
    HOST, ORIGIN, VARY,
};
use http::{HeaderMap, Method, Request, Response, StatusCode};
use tower_service::Service;

use crate::answer::Answer;
use crate::request::PublicUrl;
use crate::verdict::Gate;

/// What is known of the service inside the layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Inside {
    Unknown,
    /// tower-http's `Cors`, which answers every `OPTIONS` itself.
    Cors,
    /// A router with no fallback of its own. `OPTIONS *` passes its middleware, and matches no route.
    #[cfg(feature = "axum")]
    Router,
}

impl Inside {
    pub fn of<S>() -> Self {
        match std::any::type_name::<S>().starts_with("tower_http::cors::Cors<") {
            true => Self::Cors,
            false => Self::Unknown,
        }
    }

    /// Whether `answer` may go to the origin of `request`. A router's middleware may be meant for some
    /// of its routes only, so its word alone opens nothing but a 401.
    pub fn may_lend(self, gate: &Gate, request: &Request<()>, answer: &Answer) -> bool {
        let origin = request.headers().get(ORIGIN);
        let is_trusted = |trusted: &PublicUrl| origin.is_some_and(|it| it == trusted.as_str());
        let is_own = request
            .headers()
            .get("sec-fetch-site")
            .is_some_and(|it| it == "same-origin");
        self == Self::Cors
            || gate.config.trusted_origins.iter().any(is_trusted)
            || (answer.status() == StatusCode::UNAUTHORIZED && !is_own)
    }

    /// A preflight for `request` with none of its credentials, if it has an origin and may be asked about.
    pub fn question<B>(self, request: &Request<B>) -> Option<Request<()>> {
        let origin = request
            .headers()
            .get(ORIGIN)
            .filter(|_| self != Self::Unknown)?;
        let mut question = Request::new(());
        *question.method_mut() = Method::OPTIONS;
        *question.uri_mut() = request.uri().clone();
        let headers = question.headers_mut();
        headers.insert(ORIGIN, origin.clone());
        headers.insert(
            ACCESS_CONTROL_REQUEST_METHOD,
            request.method().as_str().parse().ok()?,
        );
        for (name, value) in request.headers() {
            if name == HOST || name.as_str().starts_with("access-control-request-") {
                headers.insert(name, value.clone());
            }
        }
        Some(question)
    }

    /// The CORS headers that `inner` gives `question`. It is ready, and only a `Cors` takes the body.
    pub async fn ask<S, In, Out>(
        self,
        inner: &mut S,
        question: Request<()>,
        body: &mut Option<In>,
    ) -> Option<HeaderMap>
    where
        S: Service<Request<In>, Response = Response<Out>> + 'static,
        In: 'static,
    {
        match self {
            Self::Unknown => None,
            Self::Cors => {
                let body = body.take().or_else(empty_body)?;
                let response = inner.call(question.map(|()| body)).await.ok()?;
                Some(cors_headers(response.headers()))
            }
            #[cfg(feature = "axum")]
            Self::Router => {
                let mut question = question.map(|()| axum::body::Body::empty());
                *question.uri_mut() = http::Uri::from_static("*");
                let call = (inner as &mut dyn Any)
                    .downcast_mut::<axum::Router>()?
                    .call(question);
                // Middleware may count on a session or an address. A task keeps its panic from the answer.
                let visitor = secure_runtime::SecurityContext::new(
                    secure_runtime::Authentication::anonymous(),
                );
                let Ok(response) = tokio::spawn(visitor.scope(call)).await.ok()?;
                Some(cors_headers(response.headers()))
                    .filter(|it| it.contains_key(ACCESS_CONTROL_ALLOW_ORIGIN))
            }
        }
    }
}

/// For a question after the layer has read a form. Only axum's bodies can be made here.
fn empty_body<In: 'static>() -> Option<In> {
    #[cfg(feature = "axum")]
    let mut body = Some(axum::body::Body::empty());
    #[cfg(not(feature = "axum"))]
    let mut body = ();
    (&mut body as &mut dyn Any)
        .downcast_mut::<Option<In>>()?
        .take()
}

fn cors_headers(all: &HeaderMap) -> HeaderMap {
    let kept = all
        .iter()
        .filter(|(name, _)| *name == VARY || name.as_str().starts_with("access-control-"));
    kept.map(|(name, value)| (name.clone(), value.clone()))
        .collect()
}

pub(super) fn preflight_answer(cors: HeaderMap) -> Answer {
    let mut answer = Answer::default();
    *answer.headers_mut() = cors;
    answer
}

/// Lets the script that was refused read why.
pub(super) fn lend(cors: &HeaderMap, answer: &mut Answer) {
    for name in [
        ACCESS_CONTROL_ALLOW_ORIGIN,
        ACCESS_CONTROL_ALLOW_CREDENTIALS,
        VARY,
    ] {
        for value in cors.get_all(&name) {
            answer.headers_mut().append(&name, value.clone());
        }
    }
}
