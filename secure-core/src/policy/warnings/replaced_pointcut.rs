//! A wider rule that takes the place of a pointcut's.

use std::slice::from_ref;

use super::{Hierarchy, Policy, Problem, Warning, both};
use crate::policy::{Entry, Group, Origin, is_wider};

pub(super) fn find(group: &Group, policy: &Policy, hierarchy: &Hierarchy) -> Vec<Problem> {
    let entries = group.entries.iter().filter(|entry| !entry.is_deny_all());
    let found = entries.filter_map(|entry| {
        by_block(group, entry, policy, hierarchy)
            .or_else(|| by_earlier(group, entry, policy, hierarchy))
    });
    found.collect()
}

/// A block's rule stands in for the entry on all of its functions, or on one that it names.
fn by_block(
    group: &Group,
    entry: &Entry,
    policy: &Policy,
    hierarchy: &Hierarchy,
) -> Option<Problem> {
    let matched = policy
        .functions
        .iter()
        .filter(|function| group.applies(entry, &function.path));
    let is_idle = matched.clone().all(|function| function.access().is_some());
    let replaced = matched.filter_map(|function| {
        let rule = function
            .access()
            .filter(|rule| *rule.origin() == Origin::Block)?;
        let is_meant = is_idle || entry.pointcut.names(&function.path);
        (is_meant && is_wider(from_ref(rule), from_ref(&entry.rule), hierarchy))
            .then(|| (function.path.to_string(), rule))
    });
    let (function, rule) = replaced.min()?;
    let message = format!(
        "the {} does not apply to `{function}`, whose block's rule `{}` replaces it",
        entry.rule.origin(),
        rule.text()
    );
    let help = format!(
        "give the function both: #[secured(access = {:?})]",
        both(rule, &entry.rule)
    );
    Some(Warning::ReplacedPointcut.at(entry.rule.location(), message, help))
}

/// An earlier, wider entry takes some of its functions. One that matches no others is an
/// exception to it, and meant.
fn by_earlier(
    group: &Group,
    entry: &Entry,
    policy: &Policy,
    hierarchy: &Hierarchy,
) -> Option<Problem> {
    let paths = || {
        policy
            .functions
            .iter()
            .filter(|function| function.access().is_none())
            .map(|function| &function.path)
    };
    let earlier = group
        .entries
        .iter()
        .take_while(|other| !std::ptr::eq(*other, entry));
    let mut wider = earlier.filter(|other| {
        group.scope.is_none() && is_wider(from_ref(&other.rule), from_ref(&entry.rule), hierarchy)
    });
    let (taker, function) = wider.find_map(|other| {
        let taken =
            paths().filter(|path| entry.pointcut.matches(path) && group.applies(other, path));
        let function = taken.map(ToString::to_string).min()?;
        let crosses =
            paths().any(|path| other.pointcut.matches(path) && !entry.pointcut.matches(path));
        (crosses && paths().any(|path| group.applies(entry, path))).then_some((other, function))
    })?;
    let message = format!(
        "the {} does not apply to `{function}`, which the earlier {} gives `{}`",
        entry.rule.origin(),
        taker.rule.origin(),
        taker.rule.text()
    );
    let help = "move this entry to a protect_pointcut! of its own, so that both must allow";
    Some(Warning::ReplacedPointcut.at(entry.rule.location(), message, help))
}
