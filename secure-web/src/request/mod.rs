//! What the layer reads from a request.

mod address;
mod base;
#[allow(
    missing_docs,
    missing_debug_implementations,
    reason = "hidden from users"
)]
mod head;
mod known_headers;
mod path;
mod site;

use std::borrow::Cow;
use std::fmt;
use std::net::IpAddr;

use http::header::{ACCESS_CONTROL_REQUEST_METHOD, AUTHORIZATION, COOKIE};
use http::{Extensions, HeaderMap, HeaderName, Method};
use percent_encoding::percent_decode_str;

pub(crate) use address::Sender;
pub(crate) use base::BasePath;
pub use head::{FinalSlash, ForeignHeaders, Head, Headers};
pub(crate) use known_headers::{Client, KnownHeaders};
pub use path::decode_path;
pub(crate) use path::{as_routed, twin};
pub(crate) use site::{Link, PublicUrl, Site, is_local, is_loopback};

use crate::auth::AuthError;

/// Whether a browser may be asking if another site can send a request.
#[inline]
pub(crate) fn is_preflight(method: &Method, headers: &HeaderMap) -> bool {
    method == Method::OPTIONS && headers.contains_key(ACCESS_CONTROL_REQUEST_METHOD)
}

/// The head of a request, as wrappers and hooks see it. `Debug` shows the method and the path.
#[derive(Clone, Copy)]
pub struct RequestInfo<'a> {
    pub(crate) head: &'a Head<'a>,
    pub(crate) path: &'a str,
    pub(crate) client_ip: Option<IpAddr>,
    /// The `Cookie` header, if it is known to be the only one.
    cookie_header: Option<&'a [u8]>,
}

impl<'a> RequestInfo<'a> {
    #[inline]
    pub(crate) fn new(head: &'a Head<'a>, path: &'a str, client_ip: Option<IpAddr>) -> Self {
        Self {
            head,
            path,
            client_ip,
            cookie_header: None,
        }
    }

    /// Spares the look-up of what `seen` has found.
    #[inline]
    pub(crate) fn knowing(self, seen: &KnownHeaders<'a>) -> Self {
        Self {
            cookie_header: seen.cookie_header,
            ..self
        }
    }

    /// The method.
    #[inline]
    pub fn method(&self) -> &'a Method {
        self.head.method
    }

    /// The path as URL rules see it: decoded once, and whole but for the `base_path`.
    #[inline]
    pub fn path(&self) -> &'a str {
        self.path
    }

    /// The query, still encoded.
    pub fn query(&self) -> Option<&'a str> {
        self.head.uri.query()
    }

    /// All the headers.
    #[inline]
    pub fn headers(&self) -> &'a HeaderMap {
        self.head.headers.map()
    }

    /// What outer layers have attached. Under actix-web it is empty.
    pub fn extensions(&self) -> &'a Extensions {
        self.head.extensions
    }

    /// The address at the other end of the socket.
    pub fn peer_ip(&self) -> Option<IpAddr> {
        self.head.peer
    }

    /// The client's address: the peer's, or the one that trusted proxies forwarded.
    #[inline]
    pub fn client_ip(&self) -> Option<IpAddr> {
        self.client_ip
    }

    /// The value of a header that may stand only once.
    ///
    /// # Errors
    ///
    /// It is repeated, or is not UTF-8.
    pub fn single_header(&self, name: &HeaderName) -> Result<Option<&'a str>, AuthError> {
        match self.head.headers.first_two(name) {
            [None, _] => Ok(None),
            [Some(only), None] => str::from_utf8(only)
                .map(Some)
                .map_err(|_| AuthError::malformed("a header that names the user is not UTF-8")),
            _ => Err(AuthError::malformed(
                "a header that names the user is repeated",
            )),
        }
    }

    /// What follows `scheme`, in any case, in the `Authorization` header.
    ///
    /// # Errors
    ///
    /// As [`single_header`](Self::single_header).
    pub fn authorization(&self, scheme: &str) -> Result<Option<&'a str>, AuthError> {
        let header = self.single_header(&AUTHORIZATION)?.unwrap_or_default();
        let (found, value) = header.split_once([' ', '\t']).unwrap_or((header, ""));
        Ok(found.eq_ignore_ascii_case(scheme).then(|| value.trim()))
    }

    /// The first cookie called `name`, without quotes and percent-decoded.
    pub fn cookie(&self, name: &str) -> Option<Cow<'a, str>> {
        let value = str::from_utf8(self.raw_cookie(name)?).ok()?;
        if !value.bytes().any(|byte| byte == b'%') {
            return Some(Cow::Borrowed(value));
        }
        percent_decode_str(value).decode_utf8().ok()
    }

    /// As [`cookie`](Self::cookie), but not decoded.
    pub(crate) fn raw_cookie(&self, name: &str) -> Option<&'a [u8]> {
        match self.cookie_header {
            Some(only) => cookie_in(only, name),
            None => (self.headers().get_all(COOKIE).iter())
                .find_map(|line| cookie_in(line.as_bytes(), name)),
        }
    }

    /// Every cookie's name and value, as sent. One that is not UTF-8 is left out.
    pub fn raw_cookies(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let lines = self.headers().get_all(COOKIE).into_iter();
        let pairs = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
        pairs.filter_map(|pair| str::from_utf8(pair.trim_ascii()).ok()?.split_once('='))
    }
}

/// Each request is searched at least twice, and a browser's cookies run to kilobytes.
fn cookie_in<'a>(mut line: &'a [u8], name: &str) -> Option<&'a [u8]> {
    loop {
        line = line.trim_ascii_start();
        let end = memchr::memchr(b';', line);
        let pair = &line[..end.unwrap_or(line.len())];
        if pair.get(name.len()) == Some(&b'=') && pair.starts_with(name.as_bytes()) {
            let mut value = pair[name.len() + 1..].trim_ascii_end();
            while let [b'"', rest @ ..] | [rest @ .., b'"'] = value {
                value = rest;
            }
            return Some(value);
        }
        line = &line[end? + 1..];
    }
}

impl fmt::Debug for RequestInfo<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RequestInfo")
            .field("method", self.method())
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}
