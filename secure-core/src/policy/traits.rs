//! What a trait's method has to do with those of its `impl`s.

use super::{AppliedRule, Declaration, Origin, Policy, Stage, applied_rule, details_mut};

/// What the name of a method starts with once it is the hidden half of a `#[secured]` trait's.
pub const BODY_PREFIX: &str = "__body_of_";

/// A required method of such a trait. rustc's error for an `impl` that lacks it is this name.
pub const DEMAND: &str = "__each_impl_of_a_secured_trait_needs_secured_inherit";

/// How a function stands to the trait that has this full path, whatever name imports it.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Relation {
    /// It has no trait, or none that is known.
    #[default]
    None,
    /// It is written in the trait.
    Declares(String),
    /// It is in an `impl`, and takes the place of any default method.
    Overrides(String),
    /// It is in an `impl` with `inherit`, so the trait's guard runs first.
    Inherits(String),
}

impl Relation {
    /// The trait whose rules are inherited.
    pub fn inherited(&self) -> Option<&str> {
        match self {
            Self::Inherits(path) => Some(path),
            _ => None,
        }
    }
}

impl Declaration {
    /// Whether a trait's rules bind it.
    pub fn inherits(&self) -> bool {
        self.relation.inherited().is_some()
    }
}

impl Policy {
    /// The guarded method of this `name` that is written in the trait at `path`.
    pub fn trait_method(&self, path: &str, name: &str) -> Option<&Declaration> {
        self.functions.iter().find(|function| {
            function.path.name == name
                && matches!(&function.relation, Relation::Declares(own) if own == path)
        })
    }

    /// The rules that `function` gets from its trait, if it inherits.
    pub(super) fn inherited(&self, function: &Declaration) -> Option<Vec<AppliedRule>> {
        let path = function.relation.inherited()?;
        let Some(declared) = self.trait_method(path, &function.path.name) else {
            // The trait leaves it alone as a constructor, or is out of sight.
            let at = function.location.clone();
            return Some(vec![applied_rule(
                Stage::Access,
                "permitAll",
                Origin::Trait,
                at,
            )]);
        };
        let mut rules = self.resolve(declared).rules;
        for rule in &mut rules {
            details_mut(rule).slot = None;
            if let Origin::Function | Origin::Block = rule.origin {
                rule.origin = Origin::Trait;
            }
        }
        Some(rules)
    }
}
