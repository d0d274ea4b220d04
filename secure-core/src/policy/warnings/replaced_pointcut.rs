//! A wider rule that takes the place of a pointcut's.

use std::slice::from_ref;

use super::{Problem, Program, Warning, both};
use crate::policy::{Entry, Group, Origin, is_open, is_wider};

pub(super) fn find(group: &Group, program: Program<'_>) -> Vec<Problem> {
    let entries = group.entries.iter().filter(|entry| !entry.is_deny_all());
    let found = entries.filter_map(|entry| {
        let mut causes = [by_block, by_trait, by_earlier].into_iter();
        let (cause, help) = causes.find_map(|cause| cause(group, entry, program))?;
        let message = format!("the {} does not apply to {cause}", entry.rule.origin());
        Some(Warning::ReplacedPointcut.at(entry.rule.location(), message, help))
    });
    found.collect()
}

/// A block's rule stands in for the entry on all of its functions, or on one that it names.
fn by_block(group: &Group, entry: &Entry, program: Program<'_>) -> Option<(String, String)> {
    let matched = (program.policy.functions.iter()).filter(|it| group.applies(entry, &it.path));
    let is_idle = matched.clone().all(|function| !function.takes_pointcuts());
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

/// A trait's rule stands in for the entry on a method of an `impl`.
fn by_trait(group: &Group, entry: &Entry, program: Program<'_>) -> Option<(String, String)> {
    let Program { policy, roles } = program;
    let heirs = (policy.functions.iter()).filter(|it| it.inherits() && it.access().is_none());
    let matched = heirs.filter(|it| group.applies(entry, &it.path));
    let wider = matched.map(|it| policy.resolve(it)).filter(|function| {
        let rules = function.rules();
        !rules.is_empty() && !is_open(rules) && is_wider(rules, from_ref(&entry.rule), roles)
    });
    let cause = format!("`{}`, whose trait's rule replaces it", wider.min()?.path());
    let help = format!(
        "add it on the method: #[secured(access = {:?})]",
        entry.rule.text()
    );
    Some((cause, help))
}

/// An earlier, wider entry takes some of its functions. One that matches no others is an
/// exception to it, and meant.
fn by_earlier(group: &Group, entry: &Entry, program: Program<'_>) -> Option<(String, String)> {
    let functions = program.policy.functions.iter();
    let paths = || (functions.clone().filter(|it| it.takes_pointcuts())).map(|it| &it.path);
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
