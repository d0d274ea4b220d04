//! Nobody holds a misspelt role, so its negation lets everybody in.

use super::{
    Collections, Hierarchy, Known, Location, LoweredRule, Problem, ROLE_PREFIX, Warning,
    without_prefix,
};
use crate::suggest::is_near;

pub(super) fn find(
    rule: &LoweredRule,
    known: &Known,
    roles: &Hierarchy,
    at: &Location,
) -> Vec<Problem> {
    let unfolded = rule.unfolded(Collections::Filled);
    let negated = (unfolded.leaves().into_iter()).filter(|(_, wanted)| !wanted);
    // With a catalogue, a role outside it is an error already.
    let is_checked = |name: &str| roles.roles().next().is_some() && name.starts_with(ROLE_PREFIX);
    let names = negated.flat_map(|(term, _)| term.authorities());
    let doubts = names.filter(|name| !is_checked(name)).filter_map(|name| {
        let mut others = known.iter().filter(|other| **other != name);
        let other = others.find(|other| is_near(without_prefix(&name), without_prefix(other)))?;
        let message = format!("the rule shuts out `{name}`, and the program also has `{other}`");
        let help = "spell it as callers hold it (hasRole adds `ROLE_`, and hasAuthority does not); with #[derive(Role)], rustc checks the name";
        Some(Warning::DoubtfulRole.at(at, message, help))
    });
    doubts.collect()
}
