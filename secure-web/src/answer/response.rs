use bytes::Bytes;
use http::header::{self, HeaderName, HeaderValue};
use http::{Response, StatusCode};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::visit::Visit;
use crate::request::Client;

const HX_REDIRECT: HeaderName = HeaderName::from_static("hx-redirect");
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');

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

/// Whether `url` leaves room for the other headers in a proxy's buffer, which is often 4 KiB.
pub(super) fn fits(url: &str) -> bool {
    utf8_percent_encode(url, UNSAFE)
        .map(str::len)
        .sum::<usize>()
        < 3_500
}

pub(crate) fn redirect(visit: &Visit, url: &str) -> Answer {
    let (status, name) = match visit.client {
        Client::Htmx => (StatusCode::OK, HX_REDIRECT),
        _ if visit.is_read() => (StatusCode::FOUND, header::LOCATION),
        _ => (StatusCode::SEE_OTHER, header::LOCATION),
    };
    with_url(answer(status, "text/plain", Bytes::new()), name, url)
}

/// htmx would follow a redirect, and put a whole page into a fragment. This moves the browser.
pub(super) fn lead_htmx(visit: &Visit, answer: Answer, url: Option<&str>) -> Answer {
    match url {
        Some(url) if visit.client == Client::Htmx => with_url(answer, HX_REDIRECT, url),
        _ => answer,
    }
}

pub(super) fn with_url(mut answer: Answer, name: HeaderName, url: &str) -> Answer {
    if let Ok(value) = utf8_percent_encode(url, UNSAFE).to_string().try_into() {
        answer.headers_mut().insert(name, value);
    }
    answer
}
