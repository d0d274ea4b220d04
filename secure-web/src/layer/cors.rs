//! CORS middleware that stands inside the layer, where neither a preflight nor a refusal would reach it.
//!
//! Anyone can send what looks like a preflight. So the application is asked only where it is certain
//! that no handler can take the question.

use http::header::{
    ACCESS_CONTROL_ALLOW_CREDENTIALS, ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_REQUEST_METHOD,
    HOST, ORIGIN, VARY,
};
use http::{HeaderMap, Method, Request, Response};
use tower_service::Service;

use crate::answer::Answer;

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

    /// axum tells of a router's fallback only through `Debug`. If that changes, nothing is asked.
    #[cfg(feature = "axum")]
    pub fn of_router(router: &axum::Router) -> Self {
        match format!("{router:?}").ends_with(" catch_all_fallback: Default(Route) }") {
            true => Self::Router,
            false => Self::Unknown,
        }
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
    {
        match self {
            Self::Unknown => None,
            Self::Cors => {
                let body = body.take()?;
                let response = inner.call(question.map(|()| body)).await.ok()?;
                Some(cors_headers(response.headers()))
            }
            #[cfg(feature = "axum")]
            Self::Router => {
                let mut question = question.map(|()| axum::body::Body::empty());
                *question.uri_mut() = http::Uri::from_static("*");
                let call = (inner as &mut dyn std::any::Any)
                    .downcast_mut::<axum::Router>()?
                    .call(question);
                let Ok(response) = call.await;
                Some(cors_headers(response.headers()))
                    .filter(|it| it.contains_key(ACCESS_CONTROL_ALLOW_ORIGIN))
            }
        }
    }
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
