use std::fmt;

use async_trait::async_trait;
use http::StatusCode;

use super::{AuthError, Challenge, Claim, ClaimKind, ReturnTo, SetCookie};
use crate::request::RequestInfo;

const RETURN_FIELD: &str = "return_to";

/// A login page that a wrapper serves. It is open to everyone, whatever the URL rules say.
///
/// A form with no `action` posts back to the page's own URL, and so keeps the way back.
#[async_trait]
pub trait LoginPage: Send + Sync {
    /// Its path, such as `/login`. The layer puts its `base_path` before it.
    fn path(&self) -> &str;

    /// Answers a GET.
    ///
    /// # Errors
    ///
    /// As [`Wrapper::authenticate`](super::Wrapper::authenticate).
    async fn show(&self, request: &RequestInfo<'_>) -> Result<Reply, AuthError>;

    /// Answers a POST of at most 16 KiB, which is known not to come from another site.
    ///
    /// # Errors
    ///
    /// As [`Wrapper::authenticate`](super::Wrapper::authenticate). For a wrong password, reply with
    /// the page again and a 4xx status, which is audited as a failed login.
    async fn submit(&self, form: &Form, request: &RequestInfo<'_>) -> Result<Reply, AuthError>;

    /// The challenge that leads to this page, and from it back to `return_to`.
    fn redirect(&self, return_to: &ReturnTo) -> Challenge {
        Challenge::redirect_with(self.path(), RETURN_FIELD, return_to.path())
    }
}

/// The fields of a posted form. `Debug` hides them.
pub struct Form(Vec<(String, String)>);

impl Form {
    pub(crate) fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub(crate) fn of_query(request: &RequestInfo<'_>) -> Self {
        Self::parse(request.query().unwrap_or_default().as_bytes())
    }

    /// The first value of the field `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        let mut fields = self.0.iter();
        fields.find_map(|(key, value)| (key == name).then_some(value.as_str()))
    }

    /// Every value of the field `name`.
    #[doc(hidden)]
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let fields = self.0.iter().filter(move |(key, _)| key == name);
        fields.map(|(_, value)| value.as_str())
    }

    pub(crate) fn return_to(&self) -> Option<&str> {
        self.get(RETURN_FIELD)
    }
}

impl fmt::Debug for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Form").finish_non_exhaustive()
    }
}

/// The answer of a [`LoginPage`].
#[derive(Debug)]
#[must_use]
pub struct Reply(pub(crate) Outcome, pub(crate) Option<String>);

#[derive(Debug)]
pub(crate) enum Outcome {
    Page(StatusCode, String, String),
    Cookie(SetCookie),
    LogIn(Claim),
}

impl Reply {
    /// A page in the layer's layout. `title` is text; `html` goes in as it is, so escape what is in it.
    pub fn page(status: StatusCode, title: impl Into<String>, html: impl Into<String>) -> Self {
        Self(Outcome::Page(status, title.into(), html.into()), None)
    }

    /// Sets the cookie that the wrapper will find its claim in, and sends the visitor back.
    pub fn set_cookie(cookie: SetCookie) -> Self {
        Self(Outcome::Cookie(cookie), None)
    }

    /// Keeps `parts` in a new login record, and sends the visitor back. From then on they reach
    /// [`Wrapper::authenticate`](super::Wrapper::authenticate) as a [`ClaimKind::Stored`] claim.
    /// They are stored as they are, so leave the password out.
    pub fn log_in(parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Outcome::LogIn(Claim::new(ClaimKind::Stored, parts)), None)
    }

    /// Names the user in the audit event of a failed login. Give only the name of an account that
    /// exists, since people type their password into the wrong field.
    pub fn for_user(self, name: impl Into<String>) -> Self {
        Self(self.0, Some(name.into()))
    }
}
