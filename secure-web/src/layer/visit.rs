//! What the layer keeps of a request, to answer it itself.

use std::net::IpAddr;
use std::sync::Arc;

use bytes::Bytes;
use http::header::{self, HeaderValue};
use http::request::Parts;
use http::{Method, Response, StatusCode};
use maud::{Markup, html};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use secure_runtime::SecurityContext;

use super::Core;
use crate::request::{Addresses, Client, Site, is_local};
use crate::wrapper::{Challenge, ReturnTo, SetCookie};
use crate::{Caller, Page};

/// A response of the layer's own.
pub(super) type Answer = Response<Bytes>;

pub(super) struct Visit<'a> {
    pub core: &'a Arc<Core>,
    pub client: Client,
    pub site: Site,
    pub is_read: bool,
    pub client_ip: Option<IpAddr>,
    /// The caller, once they are known to be logged in.
    pub user: Option<SecurityContext>,
    cookies: Vec<SetCookie>,
}

impl<'a> Visit<'a> {
    pub fn new(core: &'a Arc<Core>, parts: &Parts, addresses: &Addresses) -> Self {
        Self {
            core,
            client: Client::of(&parts.headers),
            site: Site::of(parts, addresses.is_proxied),
            client_ip: addresses.client,
            is_read: parts.method == Method::GET || parts.method == Method::HEAD,
            user: None,
            cookies: Vec::new(),
        }
    }

    pub fn set_cookie(&mut self, cookie: SetCookie) {
        self.cookies.push(cookie);
    }

    /// Adds the cookies that were set on the way.
    pub fn finish<B>(self, mut response: Response<B>) -> Response<B> {
        if !self.cookies.is_empty() {
            let config = &self.core.config;
            let secure = (config.secure_cookies)
                .unwrap_or_else(|| !self.site.is_plain_loopback(config.public_url.as_ref()));
            let cookies = self
                .cookies
                .into_iter()
                .filter_map(|cookie| cookie.into_header(secure));
            for cookie in cookies {
                response.headers_mut().append(header::SET_COOKIE, cookie);
            }
            // A shared cache must not hand this session to the next visitor.
            response
                .headers_mut()
                .insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        } else if self.user.is_some() {
            // Nor may the Back button show a user's page after their logout, unless the application says so.
            response
                .headers_mut()
                .entry(header::CACHE_CONTROL)
                .or_insert(HeaderValue::from_static("no-store"));
        }
        response
    }

    /// Every wrapper's way to log in. Only a page that a browser asked for is worth coming back to.
    pub fn challenge(&self) -> Challenge {
        let config = &self.core.config;
        let here = self.site.uri.path_and_query().map(|here| here.as_str());
        let here = here.filter(|_| self.is_read && self.client == Client::Browser);
        let path = [here, Some(config.home_url.as_str())]
            .into_iter()
            .flatten()
            .find(|url| is_local(url));
        let return_to = ReturnTo {
            origin: self.site.origin(config.public_url.as_ref()),
            path: path.unwrap_or("/").to_owned(),
        };
        let challenges = self
            .core
            .wrappers
            .iter()
            .map(|wrapper| wrapper.challenge(&return_to));
        challenges.fold(Challenge::none(), Challenge::and)
    }

    pub fn redirect(&self, url: &str) -> Answer {
        const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');
        let status = if self.is_read {
            StatusCode::FOUND
        } else {
            StatusCode::SEE_OTHER
        };
        let mut answer = answer(status, "text/plain", Bytes::new());
        if let Ok(location) = utf8_percent_encode(url, UNSAFE).to_string().try_into() {
            answer.headers_mut().insert(header::LOCATION, location);
        }
        answer
    }

    pub fn page(&self, status: StatusCode, title: &str, html: &str) -> Answer {
        let caller = self.user.clone().map(Caller::from);
        let page = Page {
            title,
            html,
            caller: caller.as_ref(),
        };
        let config = &self.core.config;
        let document = match &self.core.hooks.layout {
            Some(layout) => layout(&page),
            None => page.in_default_layout(&config.texts, &config.logout_path),
        };
        answer(status, "text/html; charset=utf-8", document)
    }

    /// A page that says `content`, and links home.
    pub fn notice(&self, status: StatusCode, title: &str, content: &Markup) -> Answer {
        let config = &self.core.config;
        let html =
            html! { (content) p { a href=(config.home_url.as_str()) { (config.texts.home) } } };
        self.page(status, title, &html.into_string())
    }
}

pub(super) fn answer(
    status: StatusCode,
    content_type: &'static str,
    body: impl Into<Bytes>,
) -> Answer {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    for (name, value) in [
        (header::CONTENT_TYPE, content_type),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"),
    ] {
        response
            .headers_mut()
            .insert(name, HeaderValue::from_static(value));
    }
    response
}
