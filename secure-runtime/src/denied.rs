use std::fmt;

use secure_core::{AppliedRule, GuardedFunction};

use crate::context::current;
use crate::trail::Trail;

/// Why a call was denied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DenialKind {
    /// The rule refused an anonymous caller, whom logging in may help.
    Unauthenticated,
    /// The rule refused a known caller.
    Forbidden,
    /// There was no [`SecurityContext`](crate::SecurityContext), as after a bare `tokio::spawn`.
    NoContext,
    /// The function has no rule that can be applied; [`verify`](crate::verify) says why.
    NoRule,
}

impl DenialKind {
    /// That of a refusal of the current caller.
    pub(crate) fn of_caller() -> Self {
        match current::with(|context| context.authentication().is_anonymous()) {
            None => Self::NoContext,
            Some(true) => Self::Unauthenticated,
            Some(false) => Self::Forbidden,
        }
    }

    /// Whether a rule has decided.
    pub(crate) fn is_by_rule(self) -> bool {
        matches!(self, Self::Unauthenticated | Self::Forbidden)
    }

    fn text(self) -> &'static str {
        match self {
            Self::Unauthenticated => "authentication required",
            _ => "access denied",
        }
    }
}

/// A refused call.
///
/// It prints no function, rule or role, in `Debug` either, since it ends up in response bodies.
#[derive(Clone)]
pub struct AccessDenied {
    kind: DenialKind,
    function: Option<&'static GuardedFunction>,
    rule: Option<&'static AppliedRule>,
    /// The second `&` keeps a denial small.
    reason: Option<&'static &'static str>,
    trail: Trail,
}

/// Two refusals by one rule are the same, whichever of its terms they came from.
impl PartialEq for AccessDenied {
    fn eq(&self, other: &Self) -> bool {
        let identity = |it: &Self| (it.kind, it.function, it.rule, it.reason);
        identity(self) == identity(other)
    }
}

impl Eq for AccessDenied {}

impl AccessDenied {
    /// A denial of the program's own, for a check that it makes by hand.
    pub fn new(kind: DenialKind) -> Self {
        Self::of(kind, None, None, None, Trail::EMPTY)
    }

    #[inline]
    pub(crate) fn of(
        kind: DenialKind,
        function: Option<&'static GuardedFunction>,
        rule: Option<&'static AppliedRule>,
        reason: Option<&'static &'static str>,
        trail: Trail,
    ) -> Self {
        Self {
            kind,
            function,
            rule,
            reason,
            trail,
        }
    }

    pub(crate) fn trail(&self) -> Trail {
        self.trail
    }

    /// Why the call was denied.
    pub fn kind(&self) -> DenialKind {
        self.kind
    }

    /// The function that was called.
    pub fn function(&self) -> Option<&GuardedFunction> {
        self.function
    }

    /// The rule that refused.
    pub fn rule(&self) -> Option<&AppliedRule> {
        self.rule
    }

    /// The application's own code for the refusal: the `reason` of the rule that refused, or else
    /// that of the first named rule in it that did. A missing context or rule has none.
    pub fn reason(&self) -> Option<&'static str> {
        self.reason.copied()
    }
}

impl fmt::Display for AccessDenied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind.text())
    }
}

impl fmt::Debug for AccessDenied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AccessDenied")
            .field("kind", &self.kind)
            .finish_non_exhaustive()
    }
}

impl std::error::Error for AccessDenied {}

impl From<AccessDenied> for std::io::Error {
    fn from(denied: AccessDenied) -> Self {
        Self::new(std::io::ErrorKind::PermissionDenied, denied)
    }
}

/// 401 or 403, for a handler whose error is a bare status. `secure-web` leaves that as it is.
#[cfg(feature = "axum")]
impl From<AccessDenied> for http::StatusCode {
    fn from(denied: AccessDenied) -> Self {
        match denied.kind {
            DenialKind::Unauthenticated => Self::UNAUTHORIZED,
            _ => Self::FORBIDDEN,
        }
    }
}

/// 401 or 403, with the denial's text. `secure-web` leaves that as it is.
#[cfg(feature = "axum")]
impl From<AccessDenied> for (http::StatusCode, String) {
    fn from(denied: AccessDenied) -> Self {
        let (status, text): (_, &str) = denied.into();
        (status, text.to_owned())
    }
}

/// 401 or 403, with the denial's text. `secure-web` leaves that as it is.
#[cfg(feature = "axum")]
impl From<AccessDenied> for (http::StatusCode, &'static str) {
    fn from(denied: AccessDenied) -> Self {
        let text = denied.kind.text();
        (denied.into(), text)
    }
}

#[cfg(feature = "axum")]
impl From<AccessDenied> for axum_core::response::Response {
    fn from(denied: AccessDenied) -> Self {
        axum_core::response::IntoResponse::into_response(denied)
    }
}

/// 401 or 403. The denial goes along as an extension, by which `secure-web` knows to answer with
/// its login redirect or its access-denied page.
#[cfg(feature = "axum")]
impl axum_core::response::IntoResponse for AccessDenied {
    fn into_response(self) -> axum_core::response::Response {
        let status = http::StatusCode::from(self.clone());
        let mut response = (status, self.to_string()).into_response();
        response.extensions_mut().insert(self);
        response
    }
}

/// 401 or 403. The denial goes along as an extension, by which `secure-actix` knows to answer with
/// its login redirect or its access-denied page.
#[cfg(feature = "actix")]
impl actix_web::ResponseError for AccessDenied {
    fn status_code(&self) -> actix_web::http::StatusCode {
        match self.kind {
            DenialKind::Unauthenticated => actix_web::http::StatusCode::UNAUTHORIZED,
            _ => actix_web::http::StatusCode::FORBIDDEN,
        }
    }

    fn error_response(&self) -> actix_web::HttpResponse {
        let mut response = actix_web::HttpResponse::build(self.status_code())
            .content_type("text/plain; charset=utf-8")
            .body(self.kind.text());
        response.extensions_mut().insert(self.clone());
        response
    }
}

/// `UNAUTHENTICATED` or `PERMISSION_DENIED`.
#[cfg(feature = "tonic")]
impl From<AccessDenied> for tonic::Status {
    fn from(denied: AccessDenied) -> Self {
        match denied.kind {
            DenialKind::Unauthenticated => Self::unauthenticated(denied.to_string()),
            _ => Self::permission_denied(denied.to_string()),
        }
    }
}
