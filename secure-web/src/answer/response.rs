use bytes::Bytes;
use http::header::{self, HeaderValue};
use http::{Response, StatusCode};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::visit::Visit;

/// A response of the layer's own.
pub(crate) type Answer = Response<Bytes>;

pub(crate) fn answer(
    status: StatusCode,
    content_type: &'static str,
    body: impl Into<Bytes>,
) -> Answer {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    for (name, value) in [
        (header::CONTENT_TYPE, content_type),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"),
    ] {
        response
            .headers_mut()
            .insert(name, HeaderValue::from_static(value));
    }
    response
}

pub(crate) fn redirect(visit: &Visit, url: &str) -> Answer {
    const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');
    let status = if visit.is_read {
        StatusCode::FOUND
    } else {
        StatusCode::SEE_OTHER
    };
    let mut answer = answer(status, "text/plain", Bytes::new());
    if let Ok(location) = utf8_percent_encode(url, UNSAFE).to_string().try_into() {
        answer.headers_mut().insert(header::LOCATION, location);
    }
    answer
}
