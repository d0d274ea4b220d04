use std::net::{IpAddr, SocketAddr};

use http::request::Parts;
use http::{Extensions, HeaderMap};
use secure_runtime::IpRange;

/// Where a request comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Addresses {
    pub peer: Option<IpAddr>,
    pub client: Option<IpAddr>,
    pub is_proxied: bool,
}

impl Addresses {
    pub fn of(parts: &Parts, proxies: &[IpRange], front_servers: &[IpRange]) -> Self {
        let is_proxy = |address| proxies.iter().any(|range| range.contains(address));
        let peer = socket(&parts.extensions).map(|socket| socket.ip().to_canonical());
        let is_proxied = peer.is_some_and(is_proxy);
        // A proxy that forwards no address leaves the client unknown. Taking the proxy's own would
        // let everyone through a rule about the internal network.
        let client = if is_proxied {
            forwarded(&parts.headers, is_proxy)
        } else {
            peer.filter(|peer| !front_servers.iter().any(|range| range.contains(*peer)))
        };
        Self {
            peer,
            client,
            is_proxied,
        }
    }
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

/// The last hop that is no trusted proxy. All before it is the client's own word.
fn forwarded(headers: &HeaderMap, is_proxy: impl Fn(IpAddr) -> bool) -> Option<IpAddr> {
    let lines = headers.get_all("x-forwarded-for").iter().rev();
    let mut client = None;
    for hop in lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b',')) {
        let hop = str::from_utf8(hop.trim_ascii()).ok()?;
        let with_port = || hop.parse().ok().map(|socket: SocketAddr| socket.ip());
        let address = hop.parse().ok().or_else(with_port)?;
        client = Some(address);
        if !is_proxy(address) {
            break;
        }
    }
    client
}
