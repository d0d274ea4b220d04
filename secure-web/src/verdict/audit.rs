//! The audit events of a request.

use secure_runtime::{AUDIT_TARGET, SecurityContext};

use crate::request::RequestInfo;
use crate::session::{Fingerprint, LoginRecord};
use crate::url::UrlRule;
use crate::wrapper::AtProvider;

pub(super) fn denied(
    request: &RequestInfo<'_>,
    caller: &SecurityContext,
    rule: &str,
    origin: &str,
) {
    tracing::warn!(
        target: AUDIT_TARGET,
        method = request.method().as_str(),
        path = request.path(),
        rule,
        origin,
        user = caller.authentication().name(),
        client_ip = client_ip(request),
        outcome = "denied",
        "access denied"
    );
}

#[inline]
pub(super) fn granted(request: &RequestInfo<'_>, caller: &SecurityContext, rule: &UrlRule) {
    tracing::debug!(
        target: AUDIT_TARGET,
        method = request.method().as_str(),
        path = request.path(),
        rule = rule.access().to_string(),
        origin = origin(rule),
        user = caller.authentication().name(),
        client_ip = client_ip(request),
        outcome = "granted",
        "access granted"
    );
}

pub(super) fn origin(rule: &UrlRule) -> String {
    format!("{rule} at {}", rule.place)
}

/// A session has become this user's. `previous` is the other login that it had until now.
pub(super) fn logged_in(
    request: &RequestInfo<'_>,
    caller: &SecurityContext,
    login: &LoginRecord,
    previous: Option<Fingerprint>,
) {
    let (user, wrapper) = (caller.authentication().name(), &*login.wrapper);
    if let Some(previous) = previous {
        tracing::info!(
            target: AUDIT_TARGET,
            event = "user_change",
            user,
            login = login.validation.label(),
            previous_login = previous.label(),
            client_ip = client_ip(request),
            "the session's user has changed"
        );
    }
    tracing::info!(
        target: AUDIT_TARGET,
        event = "login",
        user,
        wrapper,
        login = login.validation.label(),
        client_ip = client_ip(request),
        "logged in"
    );
}

/// A login page has answered a form with an error. What was typed is left out, since a password gets into any field.
pub(super) fn login_failed(request: &RequestInfo<'_>, wrapper: &str, user: Option<&str>) {
    tracing::warn!(
        target: AUDIT_TARGET,
        event = "login_failed",
        method = request.method().as_str(),
        path = request.path(),
        user,
        wrapper,
        client_ip = client_ip(request),
        outcome = "denied",
        "a login has failed"
    );
}

/// There is no `caller` if the provider is down, or no longer knows them.
pub(super) fn logged_out(
    request: &RequestInfo<'_>,
    caller: Option<&SecurityContext>,
    login: Option<Fingerprint>,
    provider: AtProvider,
) {
    tracing::info!(
        target: AUDIT_TARGET,
        event = "logout",
        user = caller.map(|it| it.authentication().name()),
        login = login.map(Fingerprint::label),
        provider = format!("{provider:?}").to_lowercase(),
        client_ip = client_ip(request),
        "logged out"
    );
}

fn client_ip(request: &RequestInfo<'_>) -> Option<String> {
    request.client_ip().map(|address| address.to_string())
}
