//! Carries out a verdict around an actix-web service.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

use actix_web::body::MessageBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse};
use actix_web::error::InternalError;
use actix_web::{Error, HttpRequest};
use bytes::Bytes;
use futures_util::TryStreamExt;
use futures_util::future::LocalBoxFuture;
use http_body::Frame;
use http_body_util::StreamBody;
use pin_project_lite::pin_project;
use secure_runtime::Scoped;
use secure_web::__private::adapter::{Pass, Pending, Verdict, conclude, resume, save, verdict};
use secure_web::SecurityLayer;
use secure_web::wrapper::AuthError;

use crate::admitted::{Admitted, during};
use crate::body::SecurityBody;
use crate::request::Translated;
use crate::response::{BorrowedResponse, translate};

type Outcome<B> = Result<ServiceResponse<SecurityBody<B>>, Error>;

/// One worker's application, with the layer around it.
#[derive(Debug)]
pub struct Guarded<S> {
    pub(crate) layer: Rc<SecurityLayer>,
    pub(crate) inner: S,
}

pin_project! {
    /// A request on its way.
    #[project = Projection]
    pub enum Flight<S, B> where S: Service<ServiceRequest> {
        Inside { #[pin] call: Scoped<Call<S>>, admitted: Option<Box<Admitted>> },
        Ignored { #[pin] call: S::Future },
        /// Anything but the common case.
        Boxed { rest: LocalBoxFuture<'static, Outcome<B>> },
    }
}

pin_project! {
    /// The application's future, made at the first poll. That spares entering the context twice.
    #[project = Stage]
    pub enum Call<S> where S: Service<ServiceRequest> {
        Due { start: Option<(Rc<Guarded<S>>, ServiceRequest)> },
        Made { #[pin] future: S::Future },
    }
}

impl<S: Service<ServiceRequest>> Future for Call<S> {
    type Output = Result<S::Response, S::Error>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        if let Stage::Due { start } = self.as_mut().project()
            && let Some((app, request)) = start.take()
        {
            self.set(Self::Made {
                future: app.inner.call(request),
            });
        }
        match self.project() {
            Stage::Made { future } => future.poll(cx),
            Stage::Due { .. } => Poll::Pending,
        }
    }
}

impl<S, B> Flight<S, B>
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>, Error = Error> + 'static,
    B: MessageBody + 'static,
{
    #[inline]
    pub(crate) fn start(app: &Rc<Guarded<S>>, request: ServiceRequest) -> Self {
        let verdict = verdict(
            &app.layer,
            &Translated::new(request.request(), &app.layer).head(),
        );
        match verdict {
            Verdict::Enter(pass) => Self::enter(app.clone(), pass, request),
            Verdict::Ignore => Self::Ignored {
                call: app.inner.call(request),
            },
            Verdict::Answer(answer) => Self::boxed(std::future::ready(Ok(answered(
                request.into_parts().0,
                answer,
            )))),
            Verdict::Pending(pending) => Self::boxed(Self::slowly(app.clone(), pending, request)),
        }
    }

    async fn slowly(app: Rc<Guarded<S>>, pending: Pending, request: ServiceRequest) -> Outcome<B> {
        let (request, mut payload) = request.into_parts();
        let outcome = {
            let translated = Translated::new(&request, &app.layer);
            let body = &mut Some(StreamBody::new((&mut payload).map_ok(Frame::data)));
            resume(&app.layer, pending, &translated.head(), body).await
        };
        match outcome {
            Ok(pass) => Self::enter(app, pass, ServiceRequest::from_parts(request, payload)).await,
            Err(answer) => Ok(answered(request, answer)),
        }
    }

    #[inline]
    fn enter(app: Rc<Guarded<S>>, pass: Pass, request: ServiceRequest) -> Self {
        let (layer, start) = (app.layer.clone(), Some((app, request)));
        Self::Inside {
            call: pass.context.clone().scope(Call::Due { start }),
            admitted: Some(Box::new(Admitted { layer, pass })),
        }
    }

    fn boxed(rest: impl Future<Output = Outcome<B>> + 'static) -> Self {
        let rest = Box::pin(rest);
        Self::Boxed { rest }
    }
}

impl<S, B> Future for Flight<S, B>
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>, Error = Error> + 'static,
    B: MessageBody + 'static,
{
    type Output = Outcome<B>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Outcome<B>> {
        let (outcome, slot) = match self.as_mut().project() {
            Projection::Boxed { rest } => return rest.as_mut().poll(cx),
            Projection::Ignored { call } => {
                let bare = |_: &mut _, body| SecurityBody::Application {
                    body,
                    context: None,
                };
                return call.poll(cx).map_ok(|response| response.map_body(bare));
            }
            Projection::Inside { call, admitted } => {
                (ready!(during(admitted, || call.poll(cx))), admitted)
            }
        };
        let Some(mut own) = slot.take() else {
            return Poll::Pending;
        };
        if !own.pass.has_changes() {
            return Poll::Ready(sent(&own.layer, &own.pass, Ok(()), outcome));
        }
        self.set(Self::boxed(async move {
            let saved = save(&own.layer, &mut own.pass).await;
            sent(&own.layer, &own.pass, saved, outcome)
        }));
        self.poll(cx)
    }
}

#[inline]
fn sent<B: MessageBody>(
    layer: &SecurityLayer,
    pass: &Pass,
    saved: Result<(), AuthError>,
    outcome: Result<ServiceResponse<B>, Error>,
) -> Outcome<B> {
    let mut response = match outcome {
        Ok(response) => response,
        Err(error) => return Err(concluded(layer, pass, saved, error)),
    };
    Ok(
        match conclude(
            layer,
            pass,
            saved,
            &mut BorrowedResponse(response.response_mut()),
        ) {
            None => response.map_body(|_, body| SecurityBody::of(body, &pass.context)),
            Some(answer) => answered(response.into_parts().0, answer),
        },
    )
}

/// For middleware that fails. The request is gone, and a response needs it, so this stays an error.
#[cold]
fn concluded(
    layer: &SecurityLayer,
    pass: &Pass,
    saved: Result<(), AuthError>,
    error: Error,
) -> Error {
    let mut response = error.error_response();
    if let Some(answer) = conclude(layer, pass, saved, &mut BorrowedResponse(&mut response)) {
        response = translate(answer).map_into_boxed_body();
    }
    InternalError::from_response(error, response).into()
}

fn answered<B>(
    request: HttpRequest,
    answer: http::Response<Bytes>,
) -> ServiceResponse<SecurityBody<B>> {
    let response = translate(answer).map_body(|_, bytes| SecurityBody::Whole { bytes });
    ServiceResponse::new(request, response)
}
