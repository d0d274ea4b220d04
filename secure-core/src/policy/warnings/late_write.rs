//! A function that can change what it is lent, and whose rule on the call runs only afterwards.

use super::late_check::{late_rule, sees_call};
use super::{Problem, Program, Warning};
use crate::policy::Declaration;

pub(super) fn find(function: &Declaration, program: Program<'_>) -> Option<Problem> {
    let late = late_rule(function).filter(|_| function.takes_mut)?;
    let rules = program.policy.resolve(function).rules;
    (!rules.iter().any(|rule| rule.is_access() && sees_call(rule))).then(|| {
        let (path, stage) = (&function.path, late.stage());
        let message = format!("`{path}` takes a `&mut`, and what it changes stays changed when its `{stage}` rule refuses");
        let help = "check before the body too: add the condition to `access`, with a predicate if it needs the row";
        Warning::LateWrite.at(late.location(), message, help)
    })
}
