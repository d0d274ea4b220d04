//! A part that matches nothing, of a pointcut that does. One slip away from a function, it is an error.

use super::{FunctionPath, Policy, Problem, Warning};
use crate::policy::{Group, ProblemKind, problem};

pub(super) fn find(group: &Group, policy: &Policy, unguarded: &[&FunctionPath]) -> Vec<Problem> {
    let guarded = Vec::from_iter(policy.functions.iter().map(|function| &function.path));
    let mut found = Vec::new();
    for entry in group.entries.iter().filter(|_| group.scope.is_none()) {
        if !guarded.iter().any(|path| entry.pointcut.matches(path)) {
            continue;
        }
        let (origin, location) = (entry.rule.origin(), entry.rule.location());
        for (part, meant) in entry.pointcut.dead_parts(&guarded, unguarded) {
            let message = format!("`{part}` matches no guarded function, in the {origin}");
            found.push(match meant {
                Some(meant) => {
                    let help = format!("it nearly matches `{meant}`: correct it");
                    problem(ProblemKind::MisspeltPointcut, location, message, help)
                }
                None => {
                    let help = "check its spelling, and that its functions have #[secured]";
                    Warning::IdlePointcutPart.at(location, message, help)
                }
            });
        }
    }
    found
}
