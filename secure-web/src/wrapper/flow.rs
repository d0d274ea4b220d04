//! A login that leaves for the provider and comes back. It is for secure-oidc, and may change in any release.

use std::time::Duration;

use async_trait::async_trait;
use secure_runtime::Authentication;

use super::notes::Notes;
use super::{AuthError, Claim, Form, Logout, LogoutRequest, SetCookie};
use crate::request::RequestInfo;

#[async_trait]
pub trait Flow: Send + Sync {
    /// Its pages, which are open to everyone.
    fn paths(&self) -> &[String];

    /// Answers a request for one of them. `form` is that of a POST.
    async fn serve(&self, call: &Call<'_>, form: Option<&Form>) -> Result<Turn, AuthError>;

    /// In place of [`Wrapper::logout`](super::Wrapper::logout).
    async fn log_out(&self, call: &Call<'_>, leaving: &LogoutRequest<'_>) -> Logout;

    /// What the hooks made of the caller `given`, with what the flow needs of that one.
    fn mend(&self, given: &Authentication, adjusted: Authentication) -> Authentication;

    /// The name under which [`Next::Evict`] finds the cached answer for a stored claim.
    fn login_id<'c>(&self, stored: &'c Claim) -> &'c str;
}

/// A request, and what the layer knows of the site.
pub struct Call<'a> {
    pub request: RequestInfo<'a>,
    pub query: Form,
    pub notes: &'a Notes,
    /// The scheme, the host and the base path.
    pub site: String,
    /// The whole URL of `logout.redirect_url`.
    pub after_logout: Option<String>,
    /// A flow's cookies are named after it, so that they have its `__Host-`.
    pub session_cookie: &'a str,
    pub(crate) cookie_path: String,
}

impl Call<'_> {
    /// A cookie for the flow's pages.
    pub fn cookie(&self, name: &str, value: &str, lasts: Duration) -> SetCookie {
        let cookie = SetCookie::new(name, value).with_age(lasts.try_into().ok());
        cookie.with_path(self.cookie_path.clone())
    }

    pub fn expired_cookie(&self, name: &str) -> SetCookie {
        SetCookie::expired(name).with_path(self.cookie_path.clone())
    }
}

pub struct Turn {
    pub cookies: Vec<SetCookie>,
    pub next: Next,
}

pub enum Next {
    /// To the provider.
    Leave(String),
    /// As [`Reply::log_in`](super::Reply::log_in).
    LogIn {
        parts: Vec<String>,
        return_to: Option<String>,
    },
    /// A page that says so, with the provider's `code`, and a link to the flow's page `again`.
    Fail {
        setback: Setback,
        code: Option<String>,
        again: String,
    },
    /// The provider has ended logins of this id, if it is known.
    Evict(Option<String>),
}

#[derive(Clone, Copy)]
pub enum Setback {
    /// The login is too old, has been used, or was begun in another browser.
    Stale,
    Refused,
    /// The settings do not let this user in.
    Unwanted,
    Invalid,
    /// The provider says that it cannot log anyone in just now.
    Down,
    /// Logins succeed, and the next request does not have them.
    NotKept,
}

/// The notes of the layer that stored `claim`.
pub fn notes_of(claim: &Claim) -> Option<&Notes> {
    claim.notes.as_ref().map(|attached| &attached.0)
}
