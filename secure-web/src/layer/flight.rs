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
use crate::answer::Answer;
use crate::auth::BoxError;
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
    #[inline]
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
        let begun = if may_ask {
            None
        } else {
            match verdict(gate, &head_of(&request)) {
                Verdict::Enter(pass) => {
                    return Self::enter(gate.clone(), pass, inner, inside, request);
                }
                Verdict::Ignore => return Self::ignore(inner, request),
                other => Some(other),
            }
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
        In: Body<Data = Bytes, Error: Into<BoxError>> + 'static,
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
                    Some(pass) => Self::enter(gate, pass, &mut inner, inside, request).await,
                    None => Self::ignore(&mut inner, request).await,
                };
            }
            (Ok(_), None) => (preflight_answer(HeaderMap::new()), None),
            (Err(answer), body) => (answer, body),
        };
        if inside.may_lend(&gate, &request, &answer)
            && let Some(question) = inside.question(&request)
            && let Some(cors) = Box::pin(inside.ask(&mut inner, question, &mut body)).await
        {
            lend(&cors, &mut answer);
        }
        Ok(answer.map(SecurityBody::layer))
    }

    #[inline]
    fn enter<In>(
        gate: Arc<Gate>,
        mut pass: Pass,
        inner: &mut impl Service<Request<In>, Future = F>,
        inside: Inside,
        mut request: Request<In>,
    ) -> Self {
        request.extensions_mut().insert(pass.session(&gate));
        let call = match inside {
            // It runs none of the application's code before it is polled.
            #[cfg(feature = "axum")]
            Inside::Router => inner.call(request),
            _ => pass.context.clone().sync_scope(|| inner.call(request)),
        };
        Self::Inside {
            call: pass.context.clone().scope(call),
            pass: Some((gate, pass)),
        }
    }

    fn ignore<In>(inner: &mut impl Service<Request<In>, Future = F>, request: Request<In>) -> Self {
        let call = inner.call(request);
        Self::Ignored { call }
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
        let (mut response, slot) = match self.as_mut().project() {
            Projection::Boxed { rest } => return rest.as_mut().poll(cx),
            Projection::Ignored { call } => {
                return call
                    .poll(cx)
                    .map_ok(|it| it.map(|body| SecurityBody::application(body, None)));
            }
            Projection::Inside { call, pass } => (ready!(call.poll(cx))?, pass),
        };
        #[cfg(feature = "axum")]
        if response.status() == http::StatusCode::INTERNAL_SERVER_ERROR {
            super::other_session::explain(&mut response);
        }
        if let Some((gate, pass)) = slot
            && !pass.has_changes()
        {
            let answer = pass.conclude(gate, Ok(()), &mut response);
            return Poll::Ready(Ok(sent(pass, answer, response)));
        }
        let Some((gate, mut pass)) = slot.take() else {
            return Poll::Pending;
        };
        self.set(Self::boxed(async move {
            let saved = pass.save(&gate).await;
            let answer = pass.conclude(&gate, saved, &mut response);
            Ok(sent(&pass, answer, response))
        }));
        self.poll(cx)
    }
}

#[inline]
fn sent<B>(
    pass: &Pass,
    answer: Option<Answer>,
    response: Response<B>,
) -> Response<SecurityBody<B>> {
    match answer {
        Some(answer) => answer.map(SecurityBody::layer),
        None => response.map(|body| SecurityBody::application(body, Some(pass.context.clone()))),
    }
}
