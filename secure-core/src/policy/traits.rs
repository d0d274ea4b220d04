//! What a trait's method has to do with those of its `impl`s.

use super::{AppliedRule, Declaration, Origin, Policy, Stage, applied_rule, details_mut};

/// What the name of a method starts with once it is the hidden half of a `#[secured]` trait's.
pub const BODY_PREFIX: &str = "__body_of_";

/// A required method of such a trait. rustc's error for an `impl` that lacks it is this name.
pub const DEMAND: &str = "__each_impl_of_a_secured_trait_needs_secured_inherit";

/// How a function stands to the trait that has this full path, whatever name imports it.
#[derive(Clone, Debug, PartialEq)]
pub enum Relation {
    /// It has no trait, or none that is known.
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
    /// The guarded methods that are written in the trait at `path`.
    pub fn trait_methods<'a>(&'a self, path: &str) -> impl Iterator<Item = &'a Declaration> {
        let functions = self.functions.iter();
        functions.filter(move |it| matches!(&it.relation, Relation::Declares(own) if own == path))
    }

    /// The one of them that has this `name`.
    pub(super) fn trait_method(&self, path: &str, name: &str) -> Option<&Declaration> {
        self.trait_methods(path).find(|it| it.path.name == name)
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
