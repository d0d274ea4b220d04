use std::collections::BTreeMap;
use std::net::IpAddr;

use secure_core::__private::profiles_of;
use secure_runtime::{Authentication, Rule, SecurityContext};
use serde::{Serialize, Serializer};

/// The caller, for handlers and templates. It is an extractor, for axum and for actix-web.
///
/// It serialises to the principal (`user`), `authenticated`, `authorities` and `credentials`, which
/// has every field under its Rust name but the session and validation ids, `acr`, `acrs`, `factors` and `login_time`.
///
/// ```
/// use secure_runtime::Rule;
/// use secure_web::Caller;
///
/// fn toolbar(caller: &Caller, may_delete: &Rule) -> &'static str {
///     if caller.may(may_delete) { "<button>Delete</button>" } else { "" }
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Caller(SecurityContext);

impl Caller {
    /// Who is calling.
    pub fn authentication(&self) -> &Authentication {
        self.0.authentication()
    }

    /// From where, if that is known.
    pub fn client_ip(&self) -> Option<IpAddr> {
        self.0.client_ip()
    }

    /// The full name, or else the principal.
    pub fn display_name(&self) -> &str {
        let who = self.authentication();
        who.credentials().full_name().unwrap_or(who.name())
    }

    /// Whether `rule` lets this caller in.
    #[must_use = "this refuses nothing by itself"]
    pub fn may(&self, rule: &Rule) -> bool {
        rule.allows(&self.0)
    }
}

impl From<SecurityContext> for Caller {
    fn from(context: SecurityContext) -> Self {
        Self(context)
    }
}

impl Serialize for Caller {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let who = self.authentication();
        let credentials = who.credentials();
        let mut subject = BTreeMap::<_, Vec<_>>::new();
        for (key, value) in credentials.subject().iter() {
            subject.entry(key).or_default().push(value);
        }
        let view = serde_json::json!({
            "user": who.name(),
            "authenticated": !who.is_anonymous(),
            "authorities": who.authorities().collect::<Vec<_>>(),
            "credentials": {
                "nif": credentials.nif(),
                "policy": credentials.policy(),
                "user_name": credentials.user_name(),
                "name": credentials.name(),
                "surname": credentials.surname(),
                "full_name": credentials.full_name(),
                "position": credentials.position(),
                "is_certificate": credentials.is_certificate(),
                "ends_provider_login": credentials.ends_provider_login(),
                "profiles": Vec::from_iter(profiles_of(credentials)),
                "subject": subject,
            },
        });
        view.serialize(serializer)
    }
}

/// On a route that the layer does not cover, the request is refused.
#[cfg(feature = "axum")]
impl<S: Sync> axum::extract::FromRequestParts<S> for Caller {
    type Rejection = secure_runtime::AccessDenied;

    async fn from_request_parts(
        _: &mut http::request::Parts,
        _: &S,
    ) -> Result<Self, Self::Rejection> {
        Self::current()
    }
}

/// On a route that the layer does not cover, the request is refused.
#[cfg(feature = "actix")]
impl actix_web::FromRequest for Caller {
    type Error = secure_runtime::AccessDenied;
    type Future = std::future::Ready<Result<Self, Self::Error>>;

    fn from_request(_: &actix_web::HttpRequest, _: &mut actix_web::dev::Payload) -> Self::Future {
        std::future::ready(Self::current())
    }
}

#[cfg(any(feature = "axum", feature = "actix"))]
impl Caller {
    fn current() -> Result<Self, secure_runtime::AccessDenied> {
        SecurityContext::current().map(Self).ok_or_else(|| {
            tracing::error!(
                "a route that the security layer ignores or does not cover asks for the `Caller`"
            );
            secure_runtime::AccessDenied::new(secure_runtime::DenialKind::NoContext)
        })
    }
}
