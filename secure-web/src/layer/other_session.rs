//! A handler that takes the `Session` of another tower-sessions. Its extractor advises a
//! `SessionManagerLayer`, whose sessions would outlast a logout and a change of user.

use std::any::Any;

use axum::body::{Body, Bytes, HttpBody};
use http::Response;
use http::header::CONTENT_LENGTH;
use http_body_util::BodyExt;

const REJECTION: &str = "Can't extract session. Is `SessionManagerLayer` enabled?";

const CAUSE: &str = "The handler's `Session` is from another version of tower-sessions than the security \
    layer's. Take a `secure_web::Session`, and add no `SessionManagerLayer`.";

/// Puts the cause in place of that advice. Any other text stays.
#[cold]
pub(super) fn explain<B: 'static>(response: &mut Response<B>) {
    let body = (response.body_mut() as &mut dyn Any).downcast_mut::<Body>();
    let Some(body) = body.filter(|it| it.size_hint().exact() == Some(REJECTION.len() as u64))
    else {
        return;
    };
    let replace = |text: Bytes| {
        if text != REJECTION {
            return text;
        }
        tracing::error!(target: "secure::verify", "{CAUSE}");
        CAUSE.into()
    };
    *body = Body::new(std::mem::take(body).map_frame(move |frame| frame.map_data(replace)));
    response.headers_mut().remove(CONTENT_LENGTH);
}
