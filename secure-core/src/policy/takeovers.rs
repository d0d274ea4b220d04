//! Warnings about functions that end up under a wider rule than the one written for them.

use std::slice::from_ref;

use super::{
    AppliedRule, Declaration, Entry, Group, GuardedImpl, Origin, Policy, Problem, Warning, is_wider,
};
use crate::hierarchy::Hierarchy;
use crate::pointcut::{FunctionPath, Visibility};
use crate::rule::Expr;

pub(super) fn find(policy: &Policy, hierarchy: &Hierarchy) -> Vec<Problem> {
    let search = Search { policy, hierarchy };
    let mut found = Vec::new();
    for group in &policy.groups {
        let entries = group.entries.iter().filter(|entry| !entry.is_net());
        found.extend(entries.filter_map(|entry| {
            search
                .replaced(group, entry)
                .or_else(|| search.crossed(group, entry))
        }));
        let functions = policy.functions.iter();
        found.extend(functions.filter_map(|function| search.without_verb(group, function)));
    }
    found.extend(
        policy
            .impls
            .iter()
            .flat_map(|block| search.wider_defaults(block)),
    );
    found
}

struct Search<'a> {
    policy: &'a Policy,
    hierarchy: &'a Hierarchy,
}

impl Search<'_> {
    fn exceeds(&self, rules: &[AppliedRule], entry: &Entry) -> bool {
        is_wider(rules, from_ref(&entry.rule), self.hierarchy)
    }

    /// A block's rule stands in for the entry on all of its functions, or on one that it names.
    fn replaced(&self, group: &Group, entry: &Entry) -> Option<Problem> {
        let matched = self
            .policy
            .functions
            .iter()
            .filter(|function| group.applies(entry, &function.path));
        let is_idle = matched.clone().all(|function| function.access().is_some());
        let replaced = matched.filter_map(|function| {
            let rule = function
                .access()
                .filter(|rule| *rule.origin() == Origin::Block)?;
            let is_meant = is_idle || entry.pointcut.names(&function.path);
            (is_meant && self.exceeds(from_ref(rule), entry))
                .then(|| (function.path.to_string(), rule))
        });
        let (function, rule) = replaced.min()?;
        let message = format!(
            "the {} does not apply to `{function}`, whose block's rule `{}` replaces it",
            entry.rule.origin(),
            rule.text()
        );
        let help = format!(
            "give the function both: #[secured(access = {:?})]",
            both(rule, &entry.rule)
        );
        Some(Warning::ReplacedPointcut.at(entry.rule.location(), message, help))
    }

    /// An earlier, wider entry takes some of its functions. One that matches no others is an
    /// exception to it, and meant.
    fn crossed(&self, group: &Group, entry: &Entry) -> Option<Problem> {
        let paths = || {
            self.policy
                .functions
                .iter()
                .filter(|function| function.access().is_none())
                .map(|function| &function.path)
        };
        let earlier = group
            .entries
            .iter()
            .take_while(|other| !std::ptr::eq(*other, entry));
        let mut wider = earlier
            .filter(|other| group.scope.is_none() && self.exceeds(from_ref(&other.rule), entry));
        let (taker, function) = wider.find_map(|other| {
            let taken =
                paths().filter(|path| entry.pointcut.matches(path) && group.applies(other, path));
            let function = taken.map(ToString::to_string).min()?;
            let crosses =
                paths().any(|path| other.pointcut.matches(path) && !entry.pointcut.matches(path));
            (crosses && paths().any(|path| group.applies(entry, path))).then_some((other, function))
        })?;
        let message = format!(
            "the {} does not apply to `{function}`, which the earlier {} gives `{}`",
            entry.rule.origin(),
            taker.rule.origin(),
            taker.rule.text()
        );
        let help = "move this entry to a protect_pointcut! of its own, so that both must allow";
        Some(Warning::ReplacedPointcut.at(entry.rule.location(), message, help))
    }

    /// `delete` is no verb of `protect_crud!`, so a catch-all pointcut takes it.
    fn without_verb(&self, group: &Group, function: &Declaration) -> Option<Problem> {
        let (scope, write, path) = (group.scope.as_ref()?, group.entries.last()?, &function.path);
        if function.access().is_some() || !scope.matches(path) || group.winner(path).is_some() {
            return None;
        }
        let mut takers = self.policy.winners(path);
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
        let rules = self.policy.pointcut_rules(path, false);
        let taken = rules.first().filter(|_| self.exceeds(&rules, write))?;
        let message = format!(
            "`{path}` starts with no verb of the {}, so it has only `{}`",
            write.rule.origin(),
            taken.text()
        );
        let help = format!(
            "give it a rule of its own; if it writes, #[secured(access = {:?})]",
            both(taken, &write.rule)
        );
        Some(Warning::NoCrudVerb.at(&function.location, message, help))
    }

    fn wider_defaults(&self, block: &GuardedImpl) -> Vec<Problem> {
        // An attribute on a default method alone takes the trait for a type.
        let is_default = |function: &&Declaration| {
            matches!(
                (&function.path.type_name, &function.path.trait_name),
                (Some(owner), None) | (None, Some(owner)) if *owner == block.trait_name
            )
        };
        let mut defaults: Vec<_> = self.policy.functions.iter().filter(is_default).collect();
        if defaults
            .iter()
            .any(|function| function.path.module == block.module)
        {
            defaults.retain(|function| function.path.module == block.module);
        }
        defaults.retain(|function| !block.methods.contains(&function.path.name));
        let warnings = defaults.into_iter().filter_map(|default| {
            let as_written = FunctionPath {
                module: block.module.clone(),
                type_name: block.type_name.clone(),
                trait_name: Some(block.trait_name.clone()),
                visibility: Visibility::Public,
                ..default.path.clone()
            };
            let meant = match &block.access {
                Some(rule) => vec![rule.clone()],
                None => self.policy.pointcut_rules(&as_written, false),
            };
            let inherited = self.policy.resolve(default);
            let rule = inherited.rules().first()?;
            is_wider(inherited.rules(), &meant, self.hierarchy).then(|| {
                let message = format!(
                    "`{as_written}` is the trait's default method, so it has `{}` and not the rule of this `impl`",
                    rule.text()
                );
                Warning::WiderDefault.at(&block.location, message, "write the method in this `impl`")
            })
        });
        warnings.collect()
    }
}

/// The rule that needs both.
fn both(a: &AppliedRule, b: &AppliedRule) -> String {
    let rules = [a, b].into_iter().filter_map(|rule| rule.parse(None));
    let rules: Vec<_> = rules.filter(|rule| *rule != Expr::PermitAll).collect();
    match &*rules {
        [only] => only.to_string(),
        _ => Expr::And(rules).to_string(),
    }
}
