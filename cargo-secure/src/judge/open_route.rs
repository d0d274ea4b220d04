//! A closure or a constructor that serves a route among guarded functions.

use secure_core::__private::{FunctionPath, Visibility, Warning};

use super::Judge;
use crate::finding::Finding;
use crate::source::{Handler, Placed, Route, Standing, Taker, Work};

pub(super) const SERVE_GUARDED: &str =
    "serve it with a function that returns a `Result` and has #[secured]";

impl<'a> Judge<'a> {
    /// A route of the router that is made `within` a function, which no rule reaches.
    pub(super) fn open_route(&self, within: Placed<'a>, route: &'a Route) -> Option<Finding> {
        let (work, builder) = (Work(within, &route.work), &within.body.path);
        let handler = if route.taker == Taker::Method {
            return None;
        } else if let Handler::Named(_) = route.handler {
            let named = self.open_callee(work, |it, bare| match bare.standing {
                Standing::Constructor { .. } => bare.is_under_rule || self.is_covered(&it.path),
                _ => route.is_under_rule && !bare.is_under_rule,
            });
            format!("`{}`", named?)
        } else if let Some(helper) = self.blocks_helper(work) {
            format!("a closure that calls the helper `{helper}`")
        } else {
            let is_covered = route.is_under_rule || self.is_covered(builder);
            (is_covered && self.does_work(route, within) && self.guarded_callee(work).is_none())
                .then(|| "a closure".to_owned())?
        };
        let served = &route.address;
        let message =
            format!("{handler} serves {served} in `{builder}`, and no rule applies to it");
        let found = Finding::warning(Warning::OpenRoute, &route.location, message, SERVE_GUARDED);
        let found = found.about(format!("{builder}::{{route for {served}}}"));
        Some(found.at_level(self.strictness(work)))
    }

    /// Whether a pointcut that can refuse covers any function beside this one.
    fn is_covered(&self, path: &FunctionPath) -> bool {
        let beside = FunctionPath {
            name: "?".to_owned(),
            visibility: Visibility::Public,
            ..path.clone()
        };
        self.policy.closed_entries(&beside).next().is_some()
    }
}
