//! What axum and tonic have noted about a request.

use std::net::SocketAddr;

use http::request::Parts;
use http::{Extensions, Uri};

use crate::request::Head;

pub(super) fn head_of(parts: &Parts) -> Head<'_> {
    Head {
        parts,
        uri: full_uri(parts),
        peer: socket(&parts.extensions).map(|socket| socket.ip().to_canonical()),
    }
}

fn full_uri(parts: &Parts) -> &Uri {
    #[cfg(feature = "axum")]
    if let Some(original) = parts.extensions.get::<axum::extract::OriginalUri>() {
        return original;
    }
    &parts.uri
}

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
