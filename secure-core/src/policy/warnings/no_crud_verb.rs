//! `delete` is no verb of `protect_crud!`, so a catch-all pointcut takes it.

use std::slice::from_ref;

use super::{FunctionPath, Problem, Program, Warning, both};
use crate::policy::{Declaration, Group, is_wider};

pub(super) fn find(function: &Declaration, group: &Group, program: Program<'_>) -> Option<Problem> {
    let Program { policy, roles } = program;
    let (scope, write, path) = (group.scope.as_ref()?, group.entries.last()?, &function.path);
    if !function.takes_pointcuts() || !scope.matches(path) || group.winner(path).is_some() {
        return None;
    }
    let mut takers = policy.winners(path);
    let mut moved_up = (1..=path.module.len()).map(|depth| FunctionPath {
        module: path.module[..depth].to_vec(),
        type_name: None,
        trait_name: None,
        ..path.clone()
    });
    let at_top = moved_up.find(|moved| scope.matches(moved))?;
    // A pointcut that was written for a narrower place, or for this name, is no accident.
    if takers.any(|taker| taker.pointcut.names(path) || !taker.pointcut.matches(&at_top)) {
        return None;
    }
    let rules = policy.pointcut_rules(path, false);
    let taken = (rules.first()).filter(|_| is_wider(&rules, from_ref(&write.rule), roles))?;
    let (crud, text, both) = (write.rule.origin(), taken.text(), both(taken, &write.rule));
    let message = format!("`{path}` starts with no verb of the {crud}, so it has only `{text}`");
    let help = format!("give it a rule of its own; if it writes, #[secured(access = {both:?})]");
    Some(Warning::NoCrudVerb.at(&function.location, message, help))
}
