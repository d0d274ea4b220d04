use secure_runtime::Authentication;
use serde::Serialize;

use super::{AuthError, Claim, SetCookie};
use crate::request::RequestInfo;

/// How far one logout goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LogoutScope {
    /// The user leaves this application.
    Application,
    /// The login at the provider ends too.
    Provider,
}

/// A logout that a wrapper is asked to take part in.
#[derive(Clone, Copy, Debug)]
pub struct LogoutRequest<'a> {
    pub(crate) claim: &'a Claim,
    pub(crate) who: Option<&'a Authentication>,
    pub(crate) scope: LogoutScope,
    pub(crate) request: RequestInfo<'a>,
}

impl<'a> LogoutRequest<'a> {
    /// The login to end.
    pub fn claim(&self) -> &'a Claim {
        self.claim
    }

    /// Whose it is, unless the provider did not know or could not be asked.
    pub fn authentication(&self) -> Option<&'a Authentication> {
        self.who
    }

    /// How far the logout goes.
    pub fn scope(&self) -> LogoutScope {
        self.scope
    }

    /// The request that asks for it.
    pub fn request(&self) -> RequestInfo<'a> {
        self.request
    }
}

/// What a wrapper did for a logout. The layer ends its own state whatever this says.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Logout {
    pub(crate) cookies: Vec<SetCookie>,
    pub(crate) at_provider: AtProvider,
    pub(crate) redirect: Option<String>,
}

/// From the best news to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum AtProvider {
    #[default]
    None,
    Ended,
    Kept,
    Failed,
}

impl Logout {
    /// There is no login at a provider to speak of.
    pub fn new() -> Self {
        Self::default()
    }

    /// The login at the provider goes on, and the user is told so.
    pub fn provider_kept() -> Self {
        Self::at(AtProvider::Kept)
    }

    /// The login at the provider has ended.
    pub fn provider_ended() -> Self {
        Self::at(AtProvider::Ended)
    }

    /// The login at the provider could not be ended. The user is told so, and `cause` is logged.
    pub fn provider_failed(cause: &AuthError) -> Self {
        tracing::warn!(
            cause = cause.to_string(),
            "the login at the provider was not ended"
        );
        Self::at(AtProvider::Failed)
    }

    /// The browser is sent to `url`, where the provider ends its login.
    pub fn redirect(url: impl Into<String>) -> Self {
        Self {
            redirect: Some(url.into()),
            ..Self::provider_kept()
        }
    }

    /// Also sets or expires a cookie.
    pub fn with_cookie(mut self, cookie: SetCookie) -> Self {
        self.cookies.push(cookie);
        self
    }

    fn at(at_provider: AtProvider) -> Self {
        Self {
            at_provider,
            ..Self::default()
        }
    }
}
