use std::error::Error;
use std::iter::successors;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use secure_runtime::AUDIT_TARGET;

use super::cause::Cause;
use super::challenge::Challenge;

/// Any error.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a claim gave no caller. It is never cached.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct AuthError(pub(crate) Failure);

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("not logged in")]
    NotLoggedIn,
    #[error("the credentials were rejected")]
    Rejected(Challenge),
    #[error("this user is not let in")]
    Forbidden,
    #[error("{0}")]
    Malformed(&'static str),
    #[error("too many failed attempts")]
    Throttled(Duration),
    #[error("{}", .0.text)]
    Unavailable(Outage),
}

#[derive(Clone, Debug)]
pub(crate) struct Outage {
    text: Arc<str>,
    cause: Cause,
}

impl Outage {
    fn of(error: &(dyn Error + 'static)) -> Self {
        let chain = || successors(Some(error), |error| (*error).source());
        let mut causes = chain().filter_map(|error| match error.downcast_ref() {
            Some(AuthError(Failure::Unavailable(inner))) => Some(inner.cause),
            _ => Cause::of(error),
        });
        Self {
            text: Vec::from_iter(chain().map(ToString::to_string))
                .join(": ")
                .into(),
            cause: causes.next().unwrap_or(Cause::ProviderError),
        }
    }
}

impl Failure {
    /// Records that a request ended here. Only an outage's cause is more than the client is told.
    pub fn log(&self, method: &str, path: &str, client_ip: Option<IpAddr>) {
        let client_ip = client_ip.map(|address| address.to_string());
        let challenge = match self {
            Self::Unavailable(Outage { text, cause }) => {
                tracing::error!(cause = &**text, "a login could not be checked");
                let cause = cause.name();
                return tracing::warn!(target: AUDIT_TARGET, cause, method, path, client_ip, outcome = "error", "access not decided");
            }
            Self::Rejected(challenge) => challenge.www_authenticate.first(),
            _ => None,
        };
        tracing::warn!(
            target: AUDIT_TARGET,
            event = (!matches!(self, Self::Malformed(_))).then_some("login_failed"),
            method,
            path,
            reason = self.to_string(),
            challenge,
            client_ip,
            outcome = "denied",
            "request refused"
        );
    }
}

impl AuthError {
    /// The provider knows no such login. A browser goes on to the next wrapper, or as anonymous;
    /// a token gets 401.
    pub fn not_logged_in() -> Self {
        Self(Failure::NotLoggedIn)
    }

    /// 401 with this challenge, whatever the URL rules say.
    pub fn rejected(challenge: Challenge) -> Self {
        Self(Failure::Rejected(challenge))
    }

    /// 403: the login is valid, but this user is not let in.
    pub fn forbidden() -> Self {
        Self(Failure::Forbidden)
    }

    /// 400. The client is shown `reason`.
    pub fn malformed(reason: &'static str) -> Self {
        Self(Failure::Malformed(reason))
    }

    /// 429 with `Retry-After`.
    pub fn throttled(retry_after: Duration) -> Self {
        Self(Failure::Throttled(retry_after))
    }

    /// 503. `cause` and its sources are logged, so they must hold no secret; the client sees none.
    pub fn unavailable(cause: impl Into<BoxError>) -> Self {
        Self(Failure::Unavailable(Outage::of(&*cause.into())))
    }
}

/// [`AuthError::unavailable`], with `what` has failed before the cause and its sources.
pub fn outage(what: &str, cause: impl Into<BoxError>) -> AuthError {
    let Outage { text, cause } = Outage::of(&*cause.into());
    let text = format!("{what}: {text}").into();
    AuthError(Failure::Unavailable(Outage { text, cause }))
}
