//! What the layer adds to every response that passes it.

use http::header::{CACHE_CONTROL, SET_COOKIE};
use http::{HeaderValue, Response};

use super::visit::Visit;
use crate::settings::Config;

const NO_STORE: HeaderValue = HeaderValue::from_static("no-store");

/// Adds the cookies that were set on the way.
pub(crate) fn finish<B>(config: &Config, visit: &Visit, response: &mut Response<B>) {
    let headers = response.headers_mut();
    if !visit.cookies.is_empty() {
        let secure = (config.secure_cookies)
            .unwrap_or_else(|| !visit.site.is_plain_loopback(config.public_url.as_ref()));
        for cookie in visit.cookies.iter().cloned() {
            if let Some(cookie) = cookie.into_header(secure) {
                headers.append(SET_COOKIE, cookie);
            }
        }
        // A shared cache must not hand this session to the next visitor.
        headers.insert(CACHE_CONTROL, NO_STORE);
    } else if visit.user.is_some() {
        // Nor may the Back button show a user's page after their logout, unless the application says so.
        headers.entry(CACHE_CONTROL).or_insert(NO_STORE);
    }
}
