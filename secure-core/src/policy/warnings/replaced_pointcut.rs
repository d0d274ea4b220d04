//! A wider rule that takes the place of a pointcut's.

use std::slice::from_ref;

use super::{Problem, Program, Warning, both};
use crate::policy::{Entry, Group, Origin, is_wider};

pub(super) fn find(group: &Group, program: Program<'_>) -> Vec<Problem> {
    let entries = group.entries.iter().filter(|entry| !entry.is_deny_all());
    let found = entries.filter_map(|entry| {
        let (cause, help) =
            by_block(group, entry, program).or_else(|| by_earlier(group, entry, program))?;
        let message = format!("the {} does not apply to {cause}", entry.rule.origin());
        Some(Warning::ReplacedPointcut.at(entry.rule.location(), message, help))
    });
    found.collect()
}

/// A block's rule stands in for the entry on all of its functions, or on one that it names.
fn by_block(group: &Group, entry: &Entry, program: Program<'_>) -> Option<(String, String)> {
    let matched = (program.policy.functions.iter()).filter(|it| group.applies(entry, &it.path));
    let is_idle = matched.clone().all(|function| function.access().is_some());
    let replaced = matched.filter_map(|function| {
        let rule = function
            .access()
            .filter(|it| *it.origin() == Origin::Block)?;
        let is_meant = is_idle || entry.pointcut.names(&function.path);
        (is_meant && is_wider(from_ref(rule), from_ref(&entry.rule), program.roles))
            .then(|| (function.path.to_string(), rule))
    });
    let (function, rule) = replaced.min()?;
    let (text, both) = (rule.text(), both(rule, &entry.rule));
    let help = format!("give the function both: #[secured(access = {both:?})]");
    Some((
        format!("`{function}`, whose block's rule `{text}` replaces it"),
        help,
    ))
}

/// An earlier, wider entry takes some of its functions. One that matches no others is an
/// exception to it, and meant.
fn by_earlier(group: &Group, entry: &Entry, program: Program<'_>) -> Option<(String, String)> {
    let functions = program.policy.functions.iter();
    let paths = || (functions.clone().filter(|it| it.access().is_none())).map(|it| &it.path);
    let earlier = (group.entries.iter()).take_while(|other| !std::ptr::eq(*other, entry));
    let is_wider = |it: &&Entry| is_wider(from_ref(&it.rule), from_ref(&entry.rule), program.roles);
    let mut wider = earlier.filter(|other| group.scope.is_none() && is_wider(other));
    let (taker, function) = wider.find_map(|other| {
        let taken = paths().filter(|it| entry.pointcut.matches(it) && group.applies(other, it));
        let function = taken.map(ToString::to_string).min()?;
        let crosses = paths().any(|it| other.pointcut.matches(it) && !entry.pointcut.matches(it));
        (crosses && paths().any(|path| group.applies(entry, path))).then_some((other, function))
    })?;
    let (origin, text) = (taker.rule.origin(), taker.rule.text());
    let cause = format!("`{function}`, which the earlier {origin} gives `{text}`");
    let help = "move this entry to a protect_pointcut! of its own, so that both must allow";
    Some((cause, help.to_owned()))
}
