use std::net::IpAddr;

use http::Method;
use secure_runtime::SecurityContext;

use crate::request::{Client, Head, Link, PublicUrl, Sender, Site, decode_path};
use crate::wrapper::SetCookie;

/// What the layer keeps of a request, to answer it even after the application has taken it.
#[derive(Clone)]
pub(crate) struct Visit {
    pub client: Client,
    pub site: Site,
    pub is_read: bool,
    pub client_ip: Option<IpAddr>,
    /// The caller, once they are known to be logged in.
    pub user: Option<SecurityContext>,
    /// For the response, whoever makes it.
    pub cookies: Vec<SetCookie>,
}

impl Visit {
    pub fn new(Head { parts, uri, .. }: Head<'_>, sender: Sender) -> Self {
        Self {
            client: Client::of(&parts.headers),
            site: Site::of(uri, &parts.headers, sender.is_proxied),
            client_ip: sender.client_ip,
            is_read: parts.method == Method::GET || parts.method == Method::HEAD,
            user: None,
            cookies: Vec::new(),
        }
    }

    /// Whether this request is for `link`, so that sending it there would loop.
    pub fn is_at(&self, link: &Link, public_url: Option<&PublicUrl>) -> bool {
        let origin = self.site.origin(public_url);
        decode_path(self.site.uri.path()).is_ok_and(|here| link.leads_to(&origin, &here))
    }
}
