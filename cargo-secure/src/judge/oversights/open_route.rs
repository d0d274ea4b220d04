//! A closure or a constructor that serves a route among guarded functions.

use secure_core::__private::{FunctionPath, Visibility, Warning};

use super::Oversights;
use crate::finding::{Finding, Kind};
use crate::source::{Handler, Route, Standing, Taker};

pub(crate) const SERVE_GUARDED: &str =
    "serve it with a function that returns a `Result` and has #[secured]";

impl Oversights<'_> {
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
