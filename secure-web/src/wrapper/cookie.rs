use std::fmt;

use cookie::{Cookie, SameSite};
use http::HeaderValue;

/// A cookie to set or to expire. It has the path `/`, `HttpOnly` and `SameSite=Lax`, and is `Secure`
/// if the session cookie is. `Debug` hides the value.
#[derive(Clone)]
#[must_use]
pub struct SetCookie(Cookie<'static>);

impl SetCookie {
    /// A cookie that lasts until the browser closes. The value is percent-encoded, and
    /// [`RequestInfo::cookie`](crate::RequestInfo::cookie) decodes it.
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        let cookie = Cookie::build((name.into(), value.into()));
        Self(
            cookie
                .path("/")
                .http_only(true)
                .same_site(SameSite::Lax)
                .build(),
        )
    }

    /// Removes the cookie `name`.
    pub fn expired(name: impl Into<String>) -> Self {
        let mut cookie = Self::new(name, "");
        cookie.0.make_removal();
        cookie
    }

    /// Sets the domain. A text that is no host name is ignored.
    pub fn with_domain(mut self, domain: &str) -> Self {
        let is_host = |c: char| c.is_ascii_alphanumeric() || c == '.' || c == '-';
        if !domain.is_empty() && domain.chars().all(is_host) {
            self.0.set_domain(domain.to_owned());
        }
        self
    }

    pub(crate) fn with_path(mut self, path: String) -> Self {
        self.0.set_path(path);
        self
    }

    pub(crate) fn with_age(mut self, age: Option<time::Duration>) -> Self {
        self.0.set_max_age(age);
        self
    }

    pub(crate) fn into_header(mut self, secure: bool) -> Option<HeaderValue> {
        self.0.set_secure(secure);
        let mut header = HeaderValue::try_from(self.0.encoded().to_string()).ok()?;
        header.set_sensitive(true);
        Some(header)
    }
}

impl fmt::Debug for SetCookie {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SetCookie")
            .field("name", &self.0.name())
            .finish_non_exhaustive()
    }
}
