//! Which rule applies to which function, and what is wrong with the whole. The running program
//! and the source checker both ask here, so they cannot disagree.

mod group;
mod listing;
mod problem;
mod verify;

pub use group::{Entry, Group};
pub use listing::{AppliedRule, GuardedFunction, Location, Origin, Stage, applied_rule, location};
pub use problem::{Problem, ProblemKind, VerifyError, problem, verdict};

use crate::hierarchy::{Hierarchy, RoleChain};
use crate::pointcut::FunctionPath;

/// A guarded function, as its attributes describe it.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// What pointcuts match against.
    pub path: FunctionPath,
    /// Where its name is.
    pub location: Location,
    /// The rules that it or its block states.
    pub rules: Vec<AppliedRule>,
}

/// All that a program declares.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    /// Every guarded function.
    pub functions: Vec<Declaration>,
    /// Every `protect_pointcut!` and `protect_crud!`.
    pub groups: Vec<Group>,
    /// Every entry of every `declare_roles!`.
    pub chains: Vec<RoleChain>,
}

impl Policy {
    /// The hierarchy, whatever the order in which its chains were found.
    pub fn hierarchy(&self) -> Result<Hierarchy, Problem> {
        let mut chains = self.chains.clone();
        chains.sort_by(|a, b| (&a.location, &a.roles).cmp(&(&b.location, &b.roles)));
        Hierarchy::new(&chains)
    }

    /// `function` with every rule that applies to it.
    pub fn resolve(&self, function: &Declaration) -> GuardedFunction {
        let mut rules = function.rules.clone();
        if rules.iter().all(|rule| rule.stage() != Stage::Access) {
            let matched = self.pointcut_rules(&function.path, !rules.is_empty());
            rules.extend(matched);
        }
        rules.sort();
        rules.dedup();
        GuardedFunction {
            path: function.path.to_string(),
            location: function.location.clone(),
            rules,
        }
    }

    /// The first match of each group.
    pub fn pointcut_rules(&self, function: &FunctionPath, has_rule: bool) -> Vec<AppliedRule> {
        let mut rules = Vec::new();
        for public in function.visibility.readings() {
            for group in &self.groups {
                let mut entries = group.entries.iter();
                let first = entries.find(|entry| entry.pointcut.matches_as(function, *public));
                rules.extend(first.map(|entry| entry.rule.clone()));
            }
            // A guess at the visibility may add a rule, but never replace the denial for none.
            if rules.is_empty() && !has_rule {
                break;
            }
        }
        rules
    }
}
