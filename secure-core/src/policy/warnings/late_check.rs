//! A rule that runs after the body, though it needs no result or the function is named for a change.

use super::{AppliedRule, Problem, Stage, Warning};
use crate::policy::Declaration;
use crate::rule::term::Input;

pub(super) fn find(function: &Declaration) -> Option<Problem> {
    const WRITES: &str =
        "add approve cancel create delete insert purge remove revoke save set transfer update";
    let verb = function.path.name.split('_').next()?;
    let late = late_rule(function)?;
    // An `access` that sees the call is taken to decide on the change itself.
    let is_decided = function.access().is_some_and(sees_call);
    let writes = !is_decided && WRITES.split(' ').any(|known| known == verb);
    let could_be_early = late.stage() == Stage::Post && !sees_call(late);
    (writes || could_be_early).then(|| {
        let (path, stage) = (&function.path, late.stage());
        let message = format!("`{path}` has done its work by the time that its `{stage}` rule refuses");
        let help =
            "check before the body too: add the condition to `access`, with a predicate if it needs the row; or take the row as a `Permitted`";
        Warning::LateCheck.at(late.location(), message, help)
    })
}

pub(super) fn late_rule(function: &Declaration) -> Option<&AppliedRule> {
    let mut rules = function.rules.iter();
    rules.find(|rule| matches!(rule.stage(), Stage::Post | Stage::PostFilter))
}

pub(super) fn sees_call(rule: &AppliedRule) -> bool {
    rule.expanded().reads(Input::Call) || rule.expanded().predicates().next().is_some()
}
