//! An actix-web request's head, in the types of `http` 1, which actix-web 4 is older than.

use std::sync::{LazyLock, OnceLock};

use actix_web::http::Version as ActixVersion;
use actix_web::http::header::HeaderMap as ActixHeaders;
use actix_web::http::uri::PathAndQuery;
use actix_web::{HttpRequest, http::Uri as ActixUri};
use bytes::Bytes;
use http::{Extensions, HeaderMap, HeaderName, HeaderValue, Method, Uri, Version};
use secure_web::__private::adapter::{FinalSlash, ForeignHeaders, Head, Headers, final_slash};
use secure_web::SecurityLayer;

static NO_EXTENSIONS: LazyLock<Extensions> = LazyLock::new(Extensions::new);

pub(crate) struct Translated<'a> {
    request: &'a HttpRequest,
    method: Method,
    uri: Uri,
    /// What is left of it inside a scope.
    inner: Option<Uri>,
    headers: BorrowedHeaders<'a>,
    final_slash: FinalSlash,
}

impl<'a> Translated<'a> {
    #[inline]
    pub fn new(request: &'a HttpRequest, layer: &SecurityLayer) -> Self {
        // The router reads this URI, and middleware can change the request's own without it.
        let (matched, url) = (request.match_info(), request.match_info().get_ref());
        let method = Method::from_bytes(request.method().as_str().as_bytes()).ok();
        // What cannot be translated becomes a request that the layer answers with 400.
        let (method, uri) = (method.zip(translate(url.uri())))
            .unwrap_or_else(|| (Method::OPTIONS, Uri::from_static("*")));
        let rest = Some(matched.unprocessed()).filter(|rest| rest.len() != url.path().len());
        Self {
            final_slash: final_slash(layer, &method, uri.path(), || has_slashed_route(request)),
            inner: rest.and_then(|rest| with_path(&uri, rest)),
            headers: BorrowedHeaders(request.headers(), OnceLock::new()),
            request,
            method,
            uri,
        }
    }

    #[inline]
    pub fn head(&self) -> Head<'_> {
        let request = self.request;
        Head {
            method: &self.method,
            version: match request.version() {
                ActixVersion::HTTP_09 => Version::HTTP_09,
                ActixVersion::HTTP_10 => Version::HTTP_10,
                ActixVersion::HTTP_11 => Version::HTTP_11,
                _ => Version::HTTP_2,
            },
            headers: Headers::Foreign(&self.headers),
            extensions: &NO_EXTENSIONS,
            routed: self.inner.as_ref().unwrap_or(&self.uri),
            uri: &self.uri,
            lacks_prefix: false,
            compared: request.match_info().get_ref().path(),
            final_slash: self.final_slash,
            is_tls: request.app_config().secure(),
            peer: request.peer_addr().map(|socket| socket.ip().to_canonical()),
        }
    }
}

/// Lends its bytes, which a clone of the new URI then shares too.
struct Text(PathAndQuery);

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        self.0.as_str().as_bytes()
    }
}

#[inline]
fn translate(uri: &ActixUri) -> Option<Uri> {
    match uri.path_and_query().filter(|_| uri.authority().is_none()) {
        Some(relative) => Uri::from_maybe_shared(Bytes::from_owner(Text(relative.clone()))).ok(),
        None => uri.to_string().parse().ok(),
    }
}

fn with_path(uri: &Uri, path: &str) -> Option<Uri> {
    let mut parts = uri.clone().into_parts();
    parts.path_and_query = Some(path.parse().ok()?);
    Uri::from_parts(parts).ok()
}

/// Whether a `NormalizePath` further in could add a slash, and so reach a route. The map knows no
/// guards, so rules that end in a slash do not rely on it.
fn has_slashed_route(request: &HttpRequest) -> bool {
    let (routes, path) = (
        request.resource_map(),
        request.match_info().get_ref().path(),
    );
    let other = routes.match_pattern(&format!("{path}/"));
    other.is_some_and(|other| other.ends_with('/') || !routes.has_resource(path))
}

/// With the copy that is made if a wrapper asks for all of them.
struct BorrowedHeaders<'a>(&'a ActixHeaders, OnceLock<HeaderMap>);

impl ForeignHeaders for BorrowedHeaders<'_> {
    fn each<'a>(&'a self, see: &mut dyn FnMut(&'a str, &'a [u8])) {
        for (name, value) in self.0 {
            see(name.as_str(), value.as_bytes());
        }
    }

    fn value(&self, name: &str, index: usize) -> Option<&[u8]> {
        Some(self.0.get_all(name).nth(index)?.as_bytes())
    }

    fn map(&self) -> &HeaderMap {
        self.1.get_or_init(|| copy(self.0))
    }
}

pub(crate) fn copy(headers: &ActixHeaders) -> HeaderMap {
    let mut copy = HeaderMap::try_with_capacity(headers.len()).unwrap_or_default();
    for (name, value) in headers {
        let name = HeaderName::from_bytes(name.as_str().as_bytes());
        if let (Ok(name), Ok(value)) = (name, HeaderValue::from_bytes(value.as_bytes())) {
            copy.append(name, value);
        }
    }
    copy
}
