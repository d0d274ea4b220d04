//! Warns where the rules around a function suggest that its own was overlooked.

use std::collections::HashMap;

use secure_core::__private::{Expr, FunctionPath, Policy, Warning};

use super::Calls;
use crate::finding::{Finding, Kind};
use crate::source::{BlindRule, Unguarded};

pub(crate) struct Oversights<'a> {
    policy: &'a Policy,
    calls: &'a Calls<'a>,
    /// For each module and type, a method of it with a rule that can refuse.
    guarded: HashMap<(&'a [String], &'a String), &'a FunctionPath>,
}

impl<'a> Oversights<'a> {
    pub fn new(policy: &'a Policy, calls: &'a Calls<'a>) -> Self {
        let stated = policy
            .functions
            .iter()
            .filter(|function| function.access().is_some() && !policy.is_open(function));
        let guarded = stated.filter_map(|function| Some((owner(&function.path)?, &function.path)));
        Self {
            policy,
            calls,
            guarded: guarded.collect(),
        }
    }

    /// An async method is a service's or a resolver, unlike most that are not.
    pub fn sibling(&self, function: &Unguarded) -> Option<Finding> {
        let Unguarded { path, location, .. } = function;
        let sibling = self
            .guarded
            .get(&owner(path)?)
            .filter(|_| function.is_async && function.is_guardable())?;
        let body = self.calls.body(path, location)?;
        (self.calls.guarded_callee(&body.mentions).is_none()
            && !body.mentions.has("Authentication"))
        .then(|| {
            let message = format!(
                "`{path}` has no guard and calls nothing that has, though `{sibling}` is guarded"
            );
            let help =
                "give it #[secured(access = \"..\")], with the rule of those who may call it";
            Finding::new(
                Kind::Warning(Warning::UnguardedSibling),
                location,
                message,
                help,
            )
        })
    }

    pub fn blind_rule(&self, blind: &BlindRule) -> Option<Finding> {
        let BlindRule {
            path,
            location,
            rule,
            replaced,
        } = blind;
        let replaced = match replaced {
            Some(block) => Vec::from_iter((*block != Expr::PermitAll).then(|| block.to_string())),
            None => {
                let winners = self
                    .policy
                    .groups
                    .iter()
                    .filter_map(|group| group.winner(path));
                let closed = winners.filter(|entry| !entry.is_open() && !entry.is_net());
                closed
                    .filter_map(|entry| entry.parsed())
                    .map(|rule| rule.to_string())
                    .collect()
            }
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
