//! This site's own address, and links that stay on it.

use std::net::IpAddr;
use std::str::FromStr;

use http::Uri;
use http::uri::{Authority, Scheme};
use smallvec::SmallVec;

use super::base::BasePath;
use super::head::Head;
use super::known_headers::KnownHeaders;
use super::path::decode_path;

pub(crate) fn is_loopback(host: &str) -> bool {
    host == "localhost"
        || host
            .trim_matches(['[', ']'])
            .parse()
            .is_ok_and(|ip: IpAddr| ip.is_loopback())
}

/// Whether every browser reads `url` as a path on this site.
pub(crate) fn is_local(url: &str) -> bool {
    url.starts_with('/')
        && !url.starts_with("//")
        && !url.contains(|c: char| c == '\\' || c.is_control())
}

/// A configured place to send a browser to: a path on this site, or an absolute URL.
#[derive(Clone, Debug)]
pub(crate) struct Link(String);

impl Link {
    pub fn home() -> Self {
        Self("/".to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Puts a path of the application under `base`, unless it is already.
    pub fn rebase(&mut self, base: &BasePath) {
        if self
            .local_path()
            .is_some_and(|path| !base.is_repeated_in(&path))
        {
            self.0 = base.join(&self.0);
        }
    }

    /// Whether it leads to the decoded `path` of the site `origin`.
    pub fn leads_to(&self, origin: &str, path: &str) -> bool {
        let local = Self(self.0.strip_prefix(origin).unwrap_or(&self.0).to_owned());
        local.local_path().is_some_and(|own| own == path)
    }

    /// Its decoded path, if it is on this site.
    pub fn local_path(&self) -> Option<String> {
        let path = self.0.split(['?', '#']).next()?;
        decode_path(path).ok().map(Into::into)
    }
}

impl FromStr for Link {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let link = Self(url.to_owned());
        let is_absolute = url.parse().is_ok_and(|uri| is_web(&uri));
        if is_absolute || (is_local(url) && link.local_path().is_some()) {
            return Ok(link);
        }
        Err(format!(
            "{url:?} is neither a path that starts with `/` nor an http or https URL"
        ))
    }
}

fn is_web(uri: &Uri) -> bool {
    uri.scheme() == Some(&Scheme::HTTP) || uri.scheme() == Some(&Scheme::HTTPS)
}

/// The scheme and the host under which browsers know this site.
#[derive(Clone, Debug)]
pub(crate) struct PublicUrl(String);

impl PublicUrl {
    /// Whether a browser there would drop a `Secure` cookie.
    pub fn is_plain_remote(&self) -> bool {
        self.0.parse().is_ok_and(|url: Uri| {
            url.scheme() == Some(&Scheme::HTTP) && !url.host().is_some_and(is_loopback)
        })
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for PublicUrl {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        match url.parse::<Uri>() {
            Ok(uri) if is_web(&uri) && uri.path() == "/" && uri.query().is_none() => {
                Ok(Self(url.trim_end_matches('/').to_owned()))
            }
            _ => Err(format!(
                "{url:?} is not a scheme and a host, such as \"https://example.com\""
            )),
        }
    }
}

/// The address that one request was sent to.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub uri: Uri,
    host: SmallVec<[u8; 32]>,
    is_https: bool,
    says_https: bool,
}

impl Site {
    #[inline]
    pub fn of(head: &Head<'_>, seen: &KnownHeaders<'_>, is_proxied: bool) -> Self {
        let uri = head.uri;
        Self {
            is_https: head.is_tls
                || uri.scheme() == Some(&Scheme::HTTPS)
                || (is_proxied && seen.says_https),
            says_https: seen.says_https,
            host: SmallVec::from_slice(seen.host.unwrap_or_default()),
            uri: uri.clone(),
        }
    }

    /// The path and the query of `url`, if it is on this site.
    pub fn local<'u>(&self, url: &'u str, public: Option<&PublicUrl>) -> Option<&'u str> {
        // Behind a proxy that is not listed, the scheme is unknown.
        let origin = self.origin(public);
        let path = url
            .split_once("://")?
            .1
            .strip_prefix(origin.split_once("://")?.1)?;
        Some(path).filter(|path| is_local(path))
    }

    pub fn origin(&self, public: Option<&PublicUrl>) -> String {
        if let Some(PublicUrl(origin)) = public {
            return origin.clone();
        }
        let header = || Authority::try_from(&self.host[..]).ok();
        let host = self.uri.authority().cloned().or_else(header);
        let scheme = if self.is_https { "https" } else { "http" };
        format!(
            "{scheme}://{}",
            host.as_ref().map_or("localhost", Authority::as_str)
        )
    }

    /// As [`origin`](Self::origin), but on anyone's word that it has TLS. It is for a URL that only
    /// this client gets, and that a provider holds against its own list.
    pub fn stated_origin(&self, public: Option<&PublicUrl>) -> String {
        let is_https = self.is_https || self.says_https;
        Self {
            is_https,
            ..self.clone()
        }
        .origin(public)
    }

    /// Whether this is plain HTTP to the browser's own machine, as in development. Anyone's word
    /// that it is not will do, since that only makes their own cookie stricter.
    pub fn is_plain_loopback(&self, public: Option<&PublicUrl>) -> bool {
        !self.says_https
            && self.origin(public).parse().is_ok_and(|origin: Uri| {
                origin.scheme() == Some(&Scheme::HTTP) && origin.host().is_some_and(is_loopback)
            })
    }
}
