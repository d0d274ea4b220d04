//! The audit events of a request.

use secure_runtime::{AUDIT_TARGET, SecurityContext};

use crate::request::RequestInfo;
use crate::url::UrlRule;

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
        client_ip = request.client_ip().map(|address| address.to_string()),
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
        client_ip = request.client_ip().map(|address| address.to_string()),
        outcome = "granted",
        "access granted"
    );
}

pub(super) fn origin(rule: &UrlRule) -> String {
    format!("{rule} at {}", rule.place)
}
