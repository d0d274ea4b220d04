//! Warns where the rules around a function suggest that its own was overlooked.

use std::collections::HashMap;

use secure_core::__private::{Constant, FunctionPath, Policy, Visibility, Warning, details};
use secure_core::Location;

use super::Calls;
use super::unguarded::OWN_RULE;
use crate::finding::{Finding, Kind};
use crate::source::{BlindRule, Handler, Mentions, Route, Standing, Taker, Unguarded};

pub(super) const SERVE_GUARDED: &str =
    "serve it with a function that returns a `Result` and has #[secured]";

pub(crate) struct Oversights<'a> {
    policy: &'a Policy,
    calls: &'a Calls<'a>,
    /// For each module and type, a method of it with a rule that can refuse.
    guarded: HashMap<(&'a [String], &'a String), &'a FunctionPath>,
    unguarded: HashMap<(&'a Location, &'a str), &'a Unguarded>,
}

impl<'a> Oversights<'a> {
    pub fn new(policy: &'a Policy, calls: &'a Calls<'a>, unguarded: &[&'a Unguarded]) -> Self {
        let stated = policy
            .functions
            .iter()
            .filter(|function| function.access().is_some() && calls.can_refuse(function));
        let guarded = stated.filter_map(|function| Some((owner(&function.path)?, &function.path)));
        let unguarded = unguarded
            .iter()
            .map(|function| ((&function.location, &*function.path.name), *function));
        Self {
            policy,
            calls,
            guarded: guarded.collect(),
            unguarded: unguarded.collect(),
        }
    }

    /// An async function is a service's, a handler or a resolver, unlike most that are not.
    pub fn sibling(&self, function: &Unguarded) -> Option<Finding> {
        let Unguarded { path, location, .. } =
            Some(function).filter(|function| function.is_async && function.is_guardable())?;
        let work = &self.calls.body(path, location)?.mentions;
        // One that takes the caller is a predicate.
        if work.has("Authentication") {
            return None;
        }
        let message = if let Some(helper) = self.blocks_helper(work, &path.module) {
            format!(
                "`{path}` has no guard and calls `{helper}`, which its block leaves alone as a helper"
            )
        } else {
            let sibling = self
                .guarded
                .get(&owner(path)?)
                .filter(|_| self.calls.guarded_callee(work).is_none())?;
            format!(
                "`{path}` has no guard and calls nothing that has, though `{sibling}` is guarded"
            )
        };
        Some(Finding::new(
            Kind::Warning(Warning::UnguardedSibling),
            location,
            message,
            OWN_RULE,
        ))
    }

    /// A route of the router that `builder` makes, which no rule reaches.
    pub fn route(&self, builder: &FunctionPath, route: &Route) -> Option<Finding> {
        let Route {
            work,
            is_under_rule,
            ..
        } = route;
        if route.taker == Taker::Method {
            return None;
        }
        let handler = if let Handler::Named(_) = route.handler {
            let named = self
                .open_callees(work)
                .find(|callee| match callee.standing {
                    Standing::Constructor { .. } => {
                        callee.is_under_rule || self.is_under_pointcut(&callee.path)
                    }
                    _ => *is_under_rule && !callee.is_under_rule,
                });
            format!("`{}`", named?.path)
        } else if let Some(helper) = self.blocks_helper(work, &builder.module) {
            format!("a closure that calls the helper `{helper}`")
        } else {
            let does_work = self.calls.does_work(route);
            let is_covered = *is_under_rule || self.is_under_pointcut(builder);
            (does_work && is_covered && self.calls.guarded_callee(work).is_none())
                .then(|| "a closure".to_owned())?
        };
        let served = &route.address;
        let message =
            format!("{handler} serves {served} in `{builder}`, and no rule applies to it");
        let kind = Kind::Warning(Warning::OpenRoute);
        Some(Finding {
            item: Some(format!("{builder}::{{route for {served}}}")),
            ..Finding::new(kind, &route.location, message, SERVE_GUARDED)
        })
    }

    /// The functions that `work` names, which have no guard and lead to none.
    fn open_callees(&self, work: &Mentions) -> impl Iterator<Item = &'a Unguarded> {
        self.calls.callees(work).filter_map(|body| {
            let function = self.unguarded.get(&body.key()).copied()?;
            self.calls
                .guarded_callee(&body.mentions)
                .is_none()
                .then_some(function)
        })
    }

    /// An async helper of a block with a rule, which `work` in `module` calls.
    fn blocks_helper(&self, work: &Mentions, module: &[String]) -> Option<&'a FunctionPath> {
        let mut helpers = self
            .open_callees(work)
            .filter(|callee| callee.standing == Standing::Helper);
        let found = helpers.find(|helper| {
            helper.is_async && helper.is_under_rule && module.starts_with(&helper.path.module)
        });
        found.map(|helper| &helper.path)
    }

    /// Whether a pointcut that can refuse covers any function beside this one.
    fn is_under_pointcut(&self, path: &FunctionPath) -> bool {
        let beside = FunctionPath {
            name: "?".to_owned(),
            visibility: Visibility::Public,
            ..path.clone()
        };
        self.policy.closed_entries(&beside).next().is_some()
    }

    pub fn blind_rule(&self, blind: &BlindRule) -> Option<Finding> {
        let BlindRule {
            path,
            location,
            rule,
            replaced,
        } = blind;
        let replaced = match replaced {
            Some(block) => {
                Vec::from_iter((!block.is(Constant::PermitAll)).then(|| block.to_string()))
            }
            None => self
                .policy
                .closed_entries(path)
                .filter(|entry| !entry.is_deny_all())
                .map(|entry| details(&entry.rule).expanded.to_string())
                .collect(),
        };
        let replaced = Some(replaced.join(") and (")).filter(|text| !text.is_empty())?;
        let message =
            format!("`{rule}` never looks at the caller, and replaces `{replaced}` on `{path}`");
        let help = format!(
            "write both: access = {:?}",
            format!("({replaced}) and ({rule})")
        );
        Some(Finding::new(
            Kind::Warning(Warning::ReplacedRule),
            location,
            message,
            help,
        ))
    }
}

fn owner(path: &FunctionPath) -> Option<(&[String], &String)> {
    Some((&path.module, path.type_name.as_ref()?))
}
