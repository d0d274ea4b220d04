use secure_core::{AppliedRule, GuardedFunction, Stage};
use tracing::Level;
use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};

use crate::{DenialKind, SecurityContext};

/// The `tracing` target of every decision: `secure::audit`.
///
/// Denials are at `WARN`, and grants at `DEBUG`. The fields are `function`, `stage`, `rule`,
/// `origin`, `user` and `outcome`; a denial adds `kind`, and a filter `removed`.
pub const AUDIT_TARGET: &str = "secure::audit";

/// Whether any subscriber may want grants. It is one load, cheap enough for every call.
#[inline]
pub(crate) fn grants_wanted() -> bool {
    Level::DEBUG <= STATIC_MAX_LEVEL && Level::DEBUG <= LevelFilter::current()
}

pub(crate) fn granted(function: &GuardedFunction, stage: Stage, removed: Option<usize>) {
    let joined = |describe: fn(&AppliedRule) -> String| {
        let rules = function.rules().iter().filter(|rule| rule.stage() == stage);
        rules.map(describe).collect::<Vec<_>>().join("; ")
    };
    tracing::debug!(
        target: AUDIT_TARGET,
        function = function.path(),
        %stage,
        rule = joined(|rule| rule.text().to_owned()),
        origin = joined(origin),
        user = user(),
        outcome = "granted",
        removed,
        "access granted"
    );
}

pub(crate) fn denied(function: &str, stage: Stage, rule: Option<&AppliedRule>, kind: DenialKind) {
    tracing::warn!(
        target: AUDIT_TARGET,
        function,
        %stage,
        rule = rule.map(AppliedRule::text),
        origin = rule.map(origin),
        user = user(),
        outcome = "denied",
        ?kind,
        "access denied"
    );
}

fn origin(rule: &AppliedRule) -> String {
    format!("{} at {}", rule.origin(), rule.location())
}

fn user() -> Option<String> {
    SecurityContext::current().map(|context| context.authentication().name().to_owned())
}
