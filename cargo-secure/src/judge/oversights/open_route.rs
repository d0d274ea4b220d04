//! A closure or a constructor that serves a route among guarded functions.

use secure_core::__private::{FunctionPath, Visibility, Warning};

use super::Oversights;
use crate::finding::Finding;
use crate::source::{Handler, Placed, Route, Standing, Taker};

pub(crate) const SERVE_GUARDED: &str =
    "serve it with a function that returns a `Result` and has #[secured]";

impl<'a> Oversights<'a> {
    /// A route of the router that `builder` makes, which no rule reaches.
    pub fn route(&self, within: Placed<'a>, route: &'a Route) -> Option<Finding> {
        let (work, builder) = (within.part(&route.work), &within.body.path);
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
                    _ => route.is_under_rule && !callee.is_under_rule,
                });
            format!("`{}`", named?.path)
        } else if let Some(helper) = self.blocks_helper(work) {
            format!("a closure that calls the helper `{helper}`")
        } else {
            let does_work = self.calls.does_work(route, within);
            let is_covered = route.is_under_rule || self.is_under_pointcut(builder);
            (does_work && is_covered && self.calls.guarded_callee(work).is_none())
                .then(|| "a closure".to_owned())?
        };
        let served = &route.address;
        let message =
            format!("{handler} serves {served} in `{builder}`, and no rule applies to it");
        let found = Finding::warning(Warning::OpenRoute, &route.location, message, SERVE_GUARDED);
        let found = found.about(format!("{builder}::{{route for {served}}}"));
        Some(found.at_level(self.calls.strictness(work)))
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
}
