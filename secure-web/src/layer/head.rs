//! What axum and tonic have noted about a request.
//!
//! They note it by type, and another version has other types. Those cannot be read, but they can be seen.

use std::fmt::{self, Write};
use std::net::SocketAddr;
use std::sync::Once;

use http::{Extensions, Request, Uri};

use crate::request::{FinalSlash, Head, Headers};

#[inline]
pub(super) fn head_of<B>(request: &Request<B>) -> Head<'_> {
    let extensions = request.extensions();
    let peer = socket(extensions).map(|socket| socket.ip().to_canonical());
    let whole = match extensions.len() - usize::from(peer.is_some()) {
        0 => Some(request.uri()),
        _ => whole_uri(request.uri(), extensions, peer.is_some()),
    };
    let uri = whole.unwrap_or(request.uri());
    Head {
        method: request.method(),
        version: request.version(),
        headers: Headers::Http(request.headers()),
        extensions,
        routed: request.uri(),
        uri,
        lacks_prefix: whole.is_none(),
        compared: uri.path(),
        final_slash: FinalSlash::Kept,
        is_tls: false,
        peer,
    }
}

/// `None` if a router that the layer does not know has cut a prefix off.
fn whole_uri<'a>(routed: &'a Uri, extensions: &'a Extensions, has_peer: bool) -> Option<&'a Uri> {
    #[cfg(feature = "axum")]
    if let Some(original) = extensions.get::<axum::extract::OriginalUri>() {
        // The peer, this, the route's parameters and one more. Another router adds two at least.
        if has_peer && extensions.len() <= 4 {
            return Some(original);
        }
        let own = usize::from(extensions.get::<axum::extract::NestedPath>().is_some());
        return (nestings(extensions, has_peer)? == own).then_some(original);
    }
    (nestings(extensions, has_peer)? == 0).then_some(routed)
}

/// How many versions of axum have cut a prefix off. It also logs an address that was not read.
fn nestings(extensions: &Extensions, has_peer: bool) -> Option<usize> {
    let mut count = 0;
    let see = |name: &str| {
        count += usize::from(name.ends_with("::NestedPath"));
        if !has_peer && name.contains("ConnectInfo") {
            warn_of_peer(name);
        }
    };
    write!(TypeNames(see), "{extensions:?}").ok()?;
    Some(count)
}

/// Shows each piece that `Debug` writes, which for `Extensions` is a type's name or punctuation.
struct TypeNames<F>(F);

impl<F: FnMut(&str)> Write for TypeNames<F> {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        (self.0)(piece);
        Ok(())
    }
}

#[cold]
fn warn_of_peer(name: &str) {
    static WARNING: Once = Once::new();
    WARNING.call_once(|| {
        tracing::warn!(
            target: "secure::verify",
            "the peer's address is in a `{name}` that the layer cannot read, so rules on it deny and no \
             proxy is trusted; have middleware put the `SocketAddr` itself in the request's extensions"
        );
    });
}

#[inline]
fn socket(extensions: &Extensions) -> Option<SocketAddr> {
    #[cfg(feature = "axum")]
    if let Some(info) = extensions.get::<axum::extract::ConnectInfo<SocketAddr>>() {
        return Some(info.0);
    }
    #[cfg(feature = "tonic")]
    if let Some(info) = extensions.get::<tonic::transport::server::TcpConnectInfo>() {
        return info.remote_addr();
    }
    extensions.get().copied()
}
