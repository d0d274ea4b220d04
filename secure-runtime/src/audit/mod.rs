mod wanted;

use secure_core::{AppliedRule, GuardedFunction, Stage};

pub(crate) use wanted::grants_wanted;

use crate::{AccessDenied, SecurityContext};

/// The `tracing` target of every decision: `secure::audit`.
///
/// The `outcome` is `granted`, at `DEBUG`, or else `denied` or `error`, at `WARN`. The other fields
/// are `function`, `stage`, `rule`, `origin`, `user` and `client_ip`. A denial adds `kind` and any
/// `reason`, a filter `removed`, a query's condition `rows`, and [`run_as`](SecurityContext::run_as) `actor`.
pub const AUDIT_TARGET: &str = "secure::audit";

pub(crate) fn granted(
    function: &GuardedFunction,
    stage: Stage,
    removed: Option<usize>,
    rows: Option<&str>,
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
        "access granted"
    );
}

pub(crate) fn denied(function: &str, stage: Stage, denial: &AccessDenied) {
    let (rule, kind) = (denial.rule(), denial.kind());
    tracing::warn!(
        target: AUDIT_TARGET,
        function,
        %stage,
        rule = rule.map(AppliedRule::text),
        origin = rule.map(origin),
        user = user(),
        actor = actor(),
        client_ip = client_ip(),
        outcome = "denied",
        ?kind,
        reason = denial.reason(),
        explanation = denial.explanation().map(|it| it.to_string()),
        "access denied"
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
