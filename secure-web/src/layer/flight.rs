//! Carries out a verdict around a tower service.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http::{Request, Response};
use http_body::Body;
use pin_project_lite::pin_project;
use secure_runtime::Scoped;
use tower_service::Service;

use super::body::SecurityBody;
use super::head::head_of;
use crate::auth::{AuthError, BoxError};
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
    pub fn start<S, In>(gate: &Arc<Gate>, inner: &mut S, request: Request<In>) -> Self
    where
        S: Service<Request<In>, Future = F> + Clone + Send + 'static,
        In: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let pending = match verdict(gate, &head_of(&request)) {
            Verdict::Enter(pass) => return Self::enter(gate.clone(), pass, inner, request),
            Verdict::Ignore => {
                let call = inner.call(request);
                return Self::Ignored { call };
            }
            Verdict::Answer(answer) => {
                return Self::boxed(async { Ok(answer.map(SecurityBody::layer)) });
            }
            Verdict::Pending(pending) => pending,
        };
        // The service that was found ready is the one that takes the request.
        let fresh = inner.clone();
        let (mut inner, gate) = (std::mem::replace(inner, fresh), gate.clone());
        Self::boxed(async move {
            let (parts, body) = request.into_parts();
            let request = Request::from_parts(parts, ());
            let head = head_of(&request);
            match pending.verdict(&gate, &head, body).await {
                Ok((pass, body)) => {
                    Self::enter(gate, pass, &mut inner, request.map(|()| body)).await
                }
                Err(answer) => Ok(answer.map(SecurityBody::layer)),
            }
        })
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
