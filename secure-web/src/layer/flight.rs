//! Carries out a verdict around a tower service.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http::{HeaderMap, Request, Response};
use http_body::Body;
use pin_project_lite::pin_project;
use secure_runtime::Scoped;
use tower_service::Service;

use super::body::SecurityBody;
use super::cors::{Inside, lend, preflight_answer};
use super::head::head_of;
use crate::auth::{AuthError, BoxError};
use crate::request::is_preflight;
use crate::verdict::{Gate, Pass, Verdict, verdict};

type Outcome<B, E> = Result<Response<SecurityBody<B>>, E>;

pin_project! {
    /// A request on its way. `F` is the application's future, with the body `B` and the error `E`.
    #[project = Projection]
    pub(super) enum Flight<F, B, E> {
        Inside { #[pin] call: Scoped<F>, pass: Option<(Arc<Gate>, Pass)> },
        Ignored { #[pin] call: F },
        /// Anything but the common case.
        Boxed { rest: BoxFuture<'static, Outcome<B, E>> },
    }
}

impl<F, B, E> Flight<F, B, E>
where
    F: Future<Output = Result<Response<B>, E>> + Send + 'static,
    B: Send + 'static,
    E: 'static,
{
    /// `inner` has been found ready.
    pub fn start<S, In>(
        gate: &Arc<Gate>,
        inner: &mut S,
        inside: Inside,
        request: Request<In>,
    ) -> Self
    where
        S: Service<Request<In>, Response = Response<B>, Future = F> + Clone + Send + 'static,
        In: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let may_ask =
            inside != Inside::Unknown && is_preflight(request.method(), request.headers());
        let begun = match (!may_ask).then(|| verdict(gate, &head_of(&request))) {
            Some(Verdict::Enter(pass)) => return Self::enter(gate.clone(), pass, inner, request),
            Some(Verdict::Ignore) => {
                return Self::Ignored {
                    call: inner.call(request),
                };
            }
            other => other,
        };
        // The service that was found ready is the one that takes the request.
        let fresh = inner.clone();
        let inner = std::mem::replace(inner, fresh);
        Self::boxed(Self::slowly(gate.clone(), inner, inside, request, begun))
    }

    /// A preflight has no verdict yet, since CORS middleware may answer it.
    async fn slowly<S, In>(
        gate: Arc<Gate>,
        mut inner: S,
        inside: Inside,
        request: Request<In>,
        begun: Option<Verdict>,
    ) -> Outcome<B, E>
    where
        S: Service<Request<In>, Response = Response<B>, Future = F> + 'static,
        In: Body<Data = Bytes, Error: Into<BoxError>>,
    {
        let (parts, body) = request.into_parts();
        let (request, mut body) = (Request::from_parts(parts, ()), Some(body));
        if begun.is_none()
            && let Some(question) = inside.question(&request)
            && let Some(cors) = Box::pin(inside.ask(&mut inner, question, &mut body)).await
        {
            return Ok(preflight_answer(cors).map(SecurityBody::layer));
        }
        let head = head_of(&request);
        let outcome = match begun.unwrap_or_else(|| verdict(&gate, &head)) {
            Verdict::Enter(pass) => Ok(Some(pass)),
            Verdict::Ignore => Ok(None),
            Verdict::Answer(answer) => Err(answer),
            Verdict::Pending(pending) => pending.verdict(&gate, &head, &mut body).await.map(Some),
        };
        let (mut answer, mut body) = match (outcome, body) {
            (Ok(pass), Some(body)) => {
                let request = request.map(|()| body);
                return match pass {
                    Some(pass) => Self::enter(gate, pass, &mut inner, request).await,
                    None => {
                        Self::Ignored {
                            call: inner.call(request),
                        }
                        .await
                    }
                };
            }
            (Ok(_), None) => (preflight_answer(HeaderMap::new()), None),
            (Err(answer), body) => (answer, body),
        };
        if let Some(question) = inside.question(&request)
            && let Some(cors) = Box::pin(inside.ask(&mut inner, question, &mut body)).await
        {
            lend(&cors, &mut answer);
        }
        Ok(answer.map(SecurityBody::layer))
    }

    fn enter<In>(
        gate: Arc<Gate>,
        pass: Pass,
        inner: &mut impl Service<Request<In>, Future = F>,
        mut request: Request<In>,
    ) -> Self {
        request.extensions_mut().insert(pass.session.handle.clone());
        let call = pass.context.clone().sync_scope(|| inner.call(request));
        Self::Inside {
            call: pass.context.clone().scope(call),
            pass: Some((gate, pass)),
        }
    }

    fn boxed(rest: impl Future<Output = Outcome<B, E>> + Send + 'static) -> Self {
        let rest = Box::pin(rest);
        Self::Boxed { rest }
    }
}

impl<F, B, E> Future for Flight<F, B, E>
where
    F: Future<Output = Result<Response<B>, E>> + Send + 'static,
    B: Send + 'static,
    E: 'static,
{
    type Output = Outcome<B, E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let (response, pass) = match self.as_mut().project() {
            Projection::Boxed { rest } => return rest.as_mut().poll(cx),
            Projection::Ignored { call } => {
                return call
                    .poll(cx)
                    .map_ok(|it| it.map(|body| SecurityBody::application(body, None)));
            }
            Projection::Inside { call, pass } => (ready!(call.poll(cx))?, pass.take()),
        };
        let Some((gate, mut pass)) = pass else {
            return Poll::Pending;
        };
        if !pass.session.has_changes() {
            return Poll::Ready(Ok(conclude(&gate, pass, Ok(()), response)));
        }
        self.set(Self::boxed(async move {
            let saved = pass.save(&gate).await;
            Ok(conclude(&gate, pass, saved, response))
        }));
        self.poll(cx)
    }
}

fn conclude<B>(
    gate: &Gate,
    pass: Pass,
    saved: Result<(), AuthError>,
    mut response: Response<B>,
) -> Response<SecurityBody<B>> {
    match pass.conclude(gate, saved, &mut response) {
        Some(answer) => answer.map(SecurityBody::layer),
        None => response.map(|body| SecurityBody::application(body, Some(pass.context))),
    }
}
