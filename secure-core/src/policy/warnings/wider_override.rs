//! A method that takes the place of a guarded default method, and has a wider rule or none.

use super::{FunctionPath, Location, Policy, Problem, Program, Warning, lets_in_more};
use crate::policy::{AppliedRule, Declaration, Relation, is_open};

pub(super) fn find(
    function: &Declaration,
    Program { policy, roles }: Program<'_>,
) -> Option<Problem> {
    let Relation::Overrides(owner) = &function.relation else {
        return None;
    };
    let (lost, own) = (
        policy.default_rules(owner, &function.path)?,
        policy.resolve(function),
    );
    (!own.rules.is_empty() && lets_in_more(&own.rules, &lost, roles))
        .then(|| warn(&function.path, &function.location, &lost))
}

impl Policy {
    /// The warning about a method with no guard, in an `impl` of the trait at the path `owner`.
    pub fn bare_override(
        &self,
        owner: &str,
        path: &FunctionPath,
        at: &Location,
    ) -> Option<Problem> {
        Some(warn(path, at, &self.default_rules(owner, path)?))
    }

    /// Those of the method that `path` replaces, if they can refuse.
    fn default_rules(&self, owner: &str, path: &FunctionPath) -> Option<Vec<AppliedRule>> {
        let rules = self.resolve(self.trait_method(owner, &path.name)?).rules;
        (!rules.is_empty() && !is_open(&rules)).then_some(rules)
    }
}

fn warn(path: &FunctionPath, at: &Location, lost: &[AppliedRule]) -> Problem {
    let lost = Vec::from_iter(lost.iter().map(AppliedRule::text)).join("` and `");
    let message = format!(
        "`{path}` replaces a default method, and may let in callers whom its `{lost}` refuses"
    );
    let help = "put #[secured] on the trait and #[secured(inherit)] on each `impl`, so that the rule binds them";
    Warning::WiderOverride.at(at, message, help)
}
