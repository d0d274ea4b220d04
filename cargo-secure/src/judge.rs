//! Says what is wrong with a function having no guard.

use std::collections::{HashMap, HashSet};

use secure_core::__private::{FunctionPath, Policy};

use crate::finding::{Finding, Kind};
use crate::source::{GuardedImpl, Unguarded};

/// Their methods are plumbing, which `protect_crud!` was never meant to cover.
const PLUMBING: &str = "AsMut AsRef Borrow Clone Debug Default Deref DerefMut Deserialize Display Drop Error \
                        Filterable From FromStr HasPermission Hash IntoResponse Ord PartialEq PartialOrd \
                        ResponseError Serialize TryFrom";

pub(crate) struct Judge<'a> {
    policy: &'a Policy,
    /// The trait and the name of each guarded default method.
    defaults: HashSet<(&'a String, &'a String)>,
    /// The module of each type and trait, or `None` for a name that several have.
    homes: HashMap<&'a String, Option<&'a Vec<String>>>,
    guarded_impls: Vec<&'a GuardedImpl>,
}

impl<'a> Judge<'a> {
    pub fn new(
        policy: &'a Policy,
        definitions: Vec<&'a (String, Vec<String>)>,
        guarded_impls: Vec<&'a GuardedImpl>,
    ) -> Self {
        let paths = policy.functions.iter().map(|function| &function.path);
        let defaults = paths
            .filter(|path| path.type_name.is_none())
            .filter_map(|path| Some((path.trait_name.as_ref()?, &path.name)));
        let mut homes = HashMap::new();
        for (name, module) in definitions {
            homes
                .entry(name)
                .and_modify(|home| *home = None)
                .or_insert(Some(module));
        }
        Self {
            policy,
            defaults: defaults.collect(),
            homes,
            guarded_impls,
        }
    }

    pub fn finding(&self, function: &Unguarded) -> Option<Finding> {
        let Unguarded { path, location, .. } =
            Some(function).filter(|function| function.is_guardable)?;
        if let Some(rule) = self.policy.pointcut_rules(path, false).first() {
            let message = format!(
                "`{path}` is not guarded, though the {} ({}) matches it",
                rule.origin(),
                rule.location()
            );
            return Some(Finding::new(
                Kind::Unguarded,
                location,
                message,
                "put #[secured] on it or on its block",
            ));
        }
        let implemented = path.trait_name.as_ref();
        let inherited;
        let (kind, problem) =
            if implemented.is_some_and(|name| self.defaults.contains(&(name, &path.name))) {
                (
                    Kind::UnguardedOverride,
                    "replaces a guarded default method, and is not guarded itself",
                )
            } else if implemented
                .is_some_and(|name| PLUMBING.split_whitespace().any(|known| known == name))
            {
                return None;
            } else if let Some(heir) = self.heir(path) {
                inherited = format!(
                    "is not guarded, though the #[secured] `impl` at {} inherits it",
                    heir.location
                );
                (Kind::UnguardedDefault, inherited.as_str())
            } else if self.is_under_crud(path) {
                (
                    Kind::Uncovered,
                    "has no rule, in a module that `protect_crud!` covers",
                )
            } else if self.at_home(path).is_some_and(|home| {
                self.is_under_crud(&home) || !self.policy.pointcut_rules(&home, false).is_empty()
            }) {
                (
                    Kind::Uncovered,
                    "has no rule, as its `impl` is outside the covered module of its type or trait",
                )
            } else {
                return None;
            };
        let help =
            "give it #[secured(access = \"..\")], with `permitAll` if it is meant to be open";
        Some(Finding::new(
            kind,
            location,
            format!("`{path}` {problem}"),
            help,
        ))
    }

    /// A guarded `impl` that takes this default method as it is.
    fn heir(&self, path: &FunctionPath) -> Option<&GuardedImpl> {
        let name = path
            .trait_name
            .as_ref()
            .filter(|_| path.type_name.is_none())?;
        let mut impls = self.guarded_impls.iter().copied();
        impls.find(|block| block.trait_name == *name && !block.methods.contains(&path.name))
    }

    fn is_under_crud(&self, path: &FunctionPath) -> bool {
        self.policy.groups.iter().any(|group| {
            group
                .scope
                .as_ref()
                .is_some_and(|scope| scope.matches(path))
        })
    }

    /// The path that the method would have beside its trait, or else beside its type.
    fn at_home(&self, path: &FunctionPath) -> Option<FunctionPath> {
        let home = (*self
            .homes
            .get(path.trait_name.as_ref().or(path.type_name.as_ref())?)?)?;
        Some(FunctionPath {
            module: home.clone(),
            ..path.clone()
        })
    }
}
