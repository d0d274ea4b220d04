//! A request's head, from any framework.

use std::net::IpAddr;

use http::request::Parts;
use http::{Extensions, HeaderMap, HeaderName, Method, Request, Uri, Version};

/// What a framework knows of a request before its body.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    pub method: &'a Method,
    pub version: Version,
    pub headers: Headers<'a>,
    pub extensions: &'a Extensions,
    /// As the application will see it.
    pub routed: &'a Uri,
    /// As it arrived, before a router cut a prefix off.
    pub uri: &'a Uri,
    /// Whether that prefix is lost, so that `uri` is only the rest.
    pub lacks_prefix: bool,
    /// The whole path as the router compares it, with the escapes that it leaves in.
    pub compared: &'a str,
    pub final_slash: FinalSlash,
    /// Whether this server itself speaks TLS to the peer.
    pub is_tls: bool,
    pub peer: Option<IpAddr>,
}

/// What middleware around the layer may do to the path's final slash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FinalSlash {
    Kept,
    /// It may add one, or take it off.
    Loose,
    /// As `Loose`, and the path that it would make must pass the rules too.
    Decisive,
}

impl<'a> Head<'a> {
    /// With `parts` as a framework has handed them on, and the rest as given.
    pub(crate) fn of(parts: &'a Parts, uri: &'a Uri, peer: Option<IpAddr>) -> Self {
        Self {
            method: &parts.method,
            version: parts.version,
            headers: Headers::Http(&parts.headers),
            extensions: &parts.extensions,
            routed: &parts.uri,
            uri,
            lacks_prefix: false,
            compared: uri.path(),
            final_slash: FinalSlash::Kept,
            is_tls: false,
            peer,
        }
    }

    /// A copy, for work that outlives the request.
    pub(crate) fn to_parts(self) -> Parts {
        let (mut parts, ()) = Request::new(()).into_parts();
        parts.method = self.method.clone();
        parts.version = self.version;
        parts.headers = self.headers.map().clone();
        parts.extensions = self.extensions.clone();
        parts.uri = self.routed.clone();
        parts
    }
}

#[derive(Clone, Copy)]
pub enum Headers<'a> {
    Http(&'a HeaderMap),
    Foreign(&'a dyn ForeignHeaders),
}

/// Headers in another type than `http`'s. Most requests are decided with no copy of them.
pub trait ForeignHeaders: Sync {
    /// Shows each name, in lower case, with its value.
    fn each<'a>(&'a self, see: &mut dyn FnMut(&'a str, &'a [u8]));

    /// The values of `name` are counted from 0.
    fn value(&self, name: &str, index: usize) -> Option<&[u8]>;

    fn map(&self) -> &HeaderMap;
}

impl<'a> Headers<'a> {
    #[inline]
    pub(crate) fn each(self, mut see: impl FnMut(&'a str, &'a [u8])) {
        match self {
            Self::Http(map) => {
                for (name, value) in map {
                    see(name.as_str(), value.as_bytes());
                }
            }
            Self::Foreign(headers) => headers.each(&mut see),
        }
    }

    /// The first two values of `name`.
    #[inline]
    pub(crate) fn first_two(self, name: &HeaderName) -> [Option<&'a [u8]>; 2] {
        match self {
            Self::Http(map) => {
                let mut values = map.get_all(name).iter().map(|value| value.as_bytes());
                [values.next(), values.next()]
            }
            Self::Foreign(headers) => {
                let first = headers.value(name.as_str(), 0);
                [first, first.and_then(|_| headers.value(name.as_str(), 1))]
            }
        }
    }

    #[inline]
    pub(crate) fn map(self) -> &'a HeaderMap {
        match self {
            Self::Http(map) => map,
            Self::Foreign(headers) => headers.map(),
        }
    }
}
