//! Nobody holds a name with a `*` in it, so its negation lets everybody in.

use std::collections::BTreeSet;

use super::{Collections, Location, LoweredRule, Policy, Problem, Warning, without_prefix};

/// A named rule may be negated only where it is used. One that has the `not` itself is blamed once.
pub(super) fn in_program(policy: &Policy) -> Vec<Problem> {
    let named = policy.named.iter().flat_map(|it| &it.declaration.rules);
    let blamed = BTreeSet::from_iter(named.flat_map(|rule| negated(rule.resolved())));
    let warnings = policy.written().flat_map(|rule| {
        let mut names = &negated(rule.expanded()) - &blamed;
        names.extend(negated(rule.resolved()));
        names.into_iter().map(|name| warn(&name, rule.location()))
    });
    warnings.collect()
}

pub(super) fn find(rule: &LoweredRule, location: &Location) -> Vec<Problem> {
    Vec::from_iter(negated(rule).iter().map(|name| warn(name, location)))
}

fn negated(rule: &LoweredRule) -> BTreeSet<String> {
    let unfolded = rule.unfolded(Collections::Filled);
    let terms = (unfolded.leaves().into_iter()).filter(|(_, wanted)| !wanted);
    let names = terms.flat_map(|(term, _)| term.authorities());
    names.filter(|name| name.contains('*')).collect()
}

fn warn(name: &str, location: &Location) -> Problem {
    let name = without_prefix(name);
    let message =
        format!("`*` is no wildcard, so the rule shuts out only those who hold '{name}' itself");
    let help = "list each name that it stands for, in hasAnyRole or hasAnyAuthority";
    Warning::WildcardRole.at(location, message, help)
}
