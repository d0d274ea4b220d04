use std::net::IpAddr;

use http::Method;
use secure_runtime::SecurityContext;

use crate::request::{Client, Head, KnownHeaders, Link, PublicUrl, Sender, Site, decode_path};
use crate::wrapper::SetCookie;

/// What the layer keeps of a request, to answer it even after the application has taken it.
#[derive(Clone)]
pub(crate) struct Visit {
    pub client: Client,
    pub site: Site,
    shown_page: Option<Box<[u8]>>,
    /// Of a request that changes something.
    referrer: Option<Box<[u8]>>,
    is_boosted: bool,
    pub method: Method,
    pub client_ip: Option<IpAddr>,
    /// The caller, once they are known to be logged in.
    pub user: Option<SecurityContext>,
    /// The place in the chain of the wrapper that knows them.
    pub wrapper: Option<usize>,
    /// For the response, whoever makes it.
    pub cookies: Vec<SetCookie>,
}

fn is_read(method: &Method) -> bool {
    matches!(*method, Method::GET | Method::HEAD)
}

impl Visit {
    #[inline]
    pub fn new(head: &Head<'_>, seen: &KnownHeaders<'_>, sender: Sender) -> Self {
        Self {
            client: seen.client,
            site: Site::of(head, seen, sender.is_proxied),
            shown_page: seen.shown_page.map(Box::from),
            is_boosted: seen.is_boosted,
            client_ip: sender.client_ip,
            method: head.method.clone(),
            referrer: seen
                .referrer
                .filter(|_| !is_read(head.method))
                .map(Box::from),
            user: None,
            wrapper: None,
            cookies: Vec::new(),
        }
    }

    pub fn is_read(&self) -> bool {
        is_read(&self.method)
    }

    /// The page that the user wanted to see, which is worth coming back to after a login.
    pub fn wanted_page(&self, public_url: Option<&PublicUrl>) -> Option<&str> {
        if let Some(page) = &self.shown_page {
            return self.site.local(str::from_utf8(page).ok()?, public_url);
        }
        let is_page = self.is_read() && (self.client == Client::Browser || self.is_boosted);
        Some(self.site.uri.path_and_query()?.as_str()).filter(|_| is_page)
    }

    /// The page of this site that the request's form is on.
    pub fn form_page(&self, public_url: Option<&PublicUrl>) -> Option<&str> {
        self.site
            .local(str::from_utf8(self.referrer.as_ref()?).ok()?, public_url)
    }

    /// Whether this request is for `link`, so that sending it there would loop.
    pub fn is_at(&self, link: &Link, public_url: Option<&PublicUrl>) -> bool {
        let origin = self.site.origin(public_url);
        decode_path(self.site.uri.path()).is_ok_and(|here| link.leads_to(&origin, &here))
    }
}
