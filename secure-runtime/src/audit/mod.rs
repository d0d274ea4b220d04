mod resource;
mod wanted;

use secure_core::{AppliedRule, GuardedFunction, Stage};

pub use resource::{Resource, row_name, unnamed};
pub(crate) use wanted::grants_wanted;

use crate::{AccessDenied, SecurityContext};

/// The `tracing` target of every decision: `secure::audit`.
///
/// The `outcome` is `granted`, at `DEBUG`, or else `denied`, `would_deny` or `error`, at `WARN`. The other fields
/// are `function`, `stage`, `rule`, `origin`, `resource`, `user` and `client_ip`. A denial adds `kind`, `explanation`,
/// any `reason`, and its request's `method` and `path`. A filter adds `removed`, a query's condition `rows`, and
/// [`run_as`](SecurityContext::run_as) `actor`. The web layer's logins and logouts have an `event`.
pub const AUDIT_TARGET: &str = "secure::audit";

pub(crate) fn granted(
    function: &GuardedFunction,
    stage: Stage,
    removed: Option<usize>,
    rows: Option<&str>,
    resource: &dyn Resource,
) {
    wanted::ask_subscribers();
    tracing::debug!(
        target: AUDIT_TARGET,
        function = function.path(),
        %stage,
        rule = joined(function, stage, text),
        origin = joined(function, stage, origin),
        user = user(),
        actor = actor(),
        client_ip = client_ip(),
        outcome = "granted",
        removed,
        rows,
        resource = resource.name(),
        "access granted"
    );
}

/// The event of a denial, or of one that a trial would have been. A message must be a literal.
macro_rules! refusal {
    ($outcome:literal, $message:literal, $function:ident, $stage:expr, $denial:ident, $resource:ident $(, $more:ident)?) => {
        tracing::warn!(
            target: AUDIT_TARGET,
            $function,
            stage = %$stage,
            rule = $denial.rule().map(AppliedRule::text),
            origin = $denial.rule().map(origin),
            explanation = $denial.explanation().map(|it| it.to_string()),
            $($more,)?
            resource = $resource.name(),
            method = request(|(method, _)| method),
            path = request(|(_, path)| path),
            user = user(),
            actor = actor(),
            client_ip = client_ip(),
            outcome = $outcome,
            kind = ?$denial.kind(),
            reason = $denial.reason(),
            $message
        )
    };
}

pub(crate) fn denied(function: &str, stage: Stage, denial: &AccessDenied, resource: &dyn Resource) {
    refusal!("denied", "access denied", function, stage, denial, resource);
}

/// It has a `cause` if the trial could not be decided.
pub(crate) fn would_deny(
    function: &str,
    denial: &AccessDenied,
    cause: Option<&str>,
    resource: &dyn Resource,
) {
    refusal!(
        "would_deny",
        "a trial would deny access",
        function,
        Stage::Trial,
        denial,
        resource,
        cause
    );
}

/// The error itself is the application's, and may hold anything, so it is left out.
pub(crate) fn failed(function: &GuardedFunction, stage: Stage) {
    tracing::warn!(
        target: AUDIT_TARGET,
        function = function.path(),
        %stage,
        rule = joined(function, stage, text),
        origin = joined(function, stage, origin),
        method = request(|(method, _)| method),
        path = request(|(_, path)| path),
        user = user(),
        actor = actor(),
        client_ip = client_ip(),
        outcome = "error",
        "access not decided"
    );
}

fn joined(function: &GuardedFunction, stage: Stage, of: fn(&AppliedRule) -> String) -> String {
    let rules = function.rules().iter().filter(|rule| rule.stage() == stage);
    rules.map(of).collect::<Vec<_>>().join("; ")
}

fn text(rule: &AppliedRule) -> String {
    rule.text().to_owned()
}

fn request(part: for<'a> fn((&'a str, &'a str)) -> &'a str) -> Option<String> {
    Some(part(SecurityContext::current()?.request()?).to_owned())
}

fn client_ip() -> Option<String> {
    Some(SecurityContext::current()?.client_ip()?.to_string())
}

fn origin(rule: &AppliedRule) -> String {
    format!("{} at {}", rule.origin(), rule.location())
}

fn user() -> Option<String> {
    SecurityContext::current().map(|context| context.authentication().name().to_owned())
}

fn actor() -> Option<String> {
    Some(SecurityContext::current()?.actor()?.name().to_owned())
}
