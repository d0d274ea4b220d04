//! The functions that requests reach first, and what stands between each and a caller.

use std::collections::{BTreeMap, HashMap, HashSet};

use secure_core::__private::{Policy, Warning};
use secure_core::Location;

use super::oversights::SERVE_GUARDED;
use super::unguarded::OWN_RULE;
use super::{Calls, Oversights};
use crate::finding::{Finding, Kind};
use crate::source::{Body, Callees, Exposure, Handler, Invocation, Placed, Route, Taker};
use crate::way_in::{Cover, WayIn};

/// Calls are followed this deep for a guard.
const MAX_DEPTH: usize = 4;

type Key<'a> = (&'a Location, &'a str);

/// A function, what it serves, and each place that gives it to a router.
struct Served<'a> {
    function: Placed<'a>,
    serves: String,
    routes: Vec<(&'a Body, &'a Route)>,
}

pub(crate) struct WaysIn<'a> {
    pub policy: &'a Policy,
    pub calls: &'a Calls<'a>,
    pub callees: &'a Callees<'a>,
    pub oversights: &'a Oversights<'a>,
    /// Each function of the user's that has no guard, and what else was found of it.
    pub unguarded: HashMap<Key<'a>, Option<&'a Finding>>,
}

impl<'a> WaysIn<'a> {
    /// Those among the user's `functions`, and a warning for each that nothing else reports.
    pub fn judge(&self, functions: &[Placed<'a>]) -> (Vec<WayIn>, Vec<Finding>) {
        let (served, closures) = self.gather(functions);
        let mut findings = Vec::new();
        let mut ways = Vec::from_iter(served.values().map(|one| self.function(one, &mut findings)));
        ways.extend(
            closures
                .into_iter()
                .map(|(builder, route)| self.closure(builder, route, &mut findings)),
        );
        (ways, findings)
    }

    fn gather(
        &self,
        functions: &[Placed<'a>],
    ) -> (BTreeMap<Key<'a>, Served<'a>>, Vec<(Placed<'a>, &'a Route)>) {
        let own = HashSet::<_>::from_iter(functions.iter().map(|function| function.body.key()));
        let (mut served, mut closures, mut middleware) =
            (BTreeMap::new(), Vec::new(), HashSet::new());
        let entry = |function, serves: String| Served {
            function,
            serves,
            routes: Vec::new(),
        };
        for &builder in functions {
            let routing = &builder.body.routing;
            let wrappers = routing
                .middleware
                .iter()
                .flat_map(|path| self.callees.at(path, builder));
            middleware.extend(wrappers.map(|wrapper| wrapper.body.key()));
            for route in &routing.routes {
                let handlers = self.handlers(route, builder);
                let is_closure = handlers.is_empty() && !matches!(route.handler, Handler::Named(_));
                if is_closure && is_served(route) && self.calls.does_work(route) {
                    closures.push((builder, route));
                }
                for handler in handlers
                    .into_iter()
                    .filter(|handler| own.contains(&handler.body.key()))
                {
                    let known = served.entry(handler.body.key());
                    let known = known.or_insert_with(|| entry(handler, route.address.to_string()));
                    known.routes.push((builder.body, route));
                }
            }
        }
        for &function in functions {
            let key = function.body.key();
            let serves = match &function.body.exposure {
                Some(Exposure::Route(address)) => address.to_string(),
                Some(Exposure::Grpc) => "a gRPC call".to_owned(),
                Some(Exposure::Resolver) => "a GraphQL field".to_owned(),
                Some(Exposure::HandedOn)
                    if !middleware.contains(&key) && !served.contains_key(&key) =>
                {
                    "a route".to_owned()
                }
                _ => continue,
            };
            served
                .entry(key)
                .or_insert_with(|| entry(function, String::new()))
                .serves = serves;
        }
        (served, closures)
    }

    fn handlers(&self, route: &Route, builder: Placed<'a>) -> Vec<Placed<'a>> {
        let (path, is_sure) = match &route.handler {
            Handler::Named(path) => (path, route.taker == Taker::Router),
            Handler::Closure {
                forwards_to: Some(path),
            } if is_served(route) => (path, false),
            _ => return Vec::new(),
        };
        let mut found = self.callees.at(path, builder);
        found.retain(|handler| is_sure || handler.body.is_async);
        found
    }

    fn function(
        &self,
        Served {
            function,
            serves,
            routes,
        }: &Served<'a>,
        findings: &mut Vec<Finding>,
    ) -> WayIn {
        let Body { path, location, .. } = function.body;
        let is_open = || {
            let mut winners = self.policy.winners(path).peekable();
            winners.peek().is_some() && winners.all(|entry| entry.is_open())
        };
        let cover = match self.unguarded.get(&function.body.key()) {
            None if self.calls.is_guarded(function.body) => Cover::Rule,
            None => Cover::Open,
            Some(Some(found)) => self.despite(found),
            Some(None) if is_open() => Cover::Open,
            Some(None) => {
                let told = (routes.iter())
                    .find_map(|(builder, route)| self.oversights.route(&builder.path, route));
                self.without_rule(
                    &function.body.invocations,
                    *function,
                    told,
                    findings,
                    || Finding {
                        item: Some(path.to_string()),
                        related: routes.first().map(|(_, route)| route.location.clone()),
                        ..warning(
                            location,
                            format!("`{path}` serves {serves}, and has no rule"),
                            OWN_RULE,
                        )
                    },
                )
            }
        };
        WayIn {
            name: path.to_string(),
            module: path.module.join("::"),
            location: location.clone(),
            label: path.name.clone(),
            serves: serves.clone(),
            cover,
        }
    }

    fn closure(&self, builder: Placed<'a>, route: &Route, findings: &mut Vec<Finding>) -> WayIn {
        let (path, serves) = (&builder.body.path, route.address.to_string());
        let told = self.oversights.route(path, route);
        let name = format!("{path}::{{closure for {serves}}}");
        let cover = self.without_rule(&route.invocations, builder, told, findings, || {
            let message = format!("a closure serves {serves} in `{path}`, and has no rule");
            Finding {
                item: Some(name.clone()),
                ..warning(&route.location, message, SERVE_GUARDED)
            }
        });
        WayIn {
            name,
            module: path.module.join("::"),
            location: route.location.clone(),
            label: serves.clone(),
            serves,
            cover,
        }
    }

    /// The cover of code that makes `invocations`. `told` is the warning that its route has already.
    fn without_rule(
        &self,
        invocations: &[Invocation],
        within: Placed<'a>,
        told: Option<Finding>,
        findings: &mut Vec<Finding>,
        warn: impl FnOnce() -> Finding,
    ) -> Cover {
        if let Some(told) = told {
            return self.despite(&told);
        }
        if let Some(callee) = self.guard_among(invocations, within, &mut HashMap::new(), MAX_DEPTH)
        {
            return Cover::Callee(callee);
        }
        let found = warn();
        let cover = self.despite(&found);
        findings.push(found);
        cover
    }

    fn despite(&self, found: &Finding) -> Cover {
        found
            .reason(self.policy)
            .map_or(Cover::None, |_| Cover::Open)
    }

    /// A call counts only if each function that it may run leads to a guard, for the same caller.
    fn guard_among(
        &self,
        invocations: &[Invocation],
        within: Placed<'a>,
        known: &mut HashMap<Key<'a>, Option<String>>,
        depth: usize,
    ) -> Option<String> {
        let depth = depth
            .checked_sub(1)
            .filter(|_| !within.body.mentions.binds_context())?;
        invocations.iter().find_map(|invocation| {
            let behind = self
                .callees
                .of(invocation, within)
                .into_iter()
                .map(|callee| {
                    let key = callee.body.key();
                    if self.calls.is_guarded(callee.body) {
                        return Some(callee.body.path.to_string());
                    }
                    if !known.contains_key(&key) {
                        known.insert(key, None);
                        let found =
                            self.guard_among(&callee.body.invocations, callee, known, depth);
                        known.insert(key, found);
                    }
                    known[&key].clone()
                });
            let first = behind
                .collect::<Option<Vec<_>>>()
                .and_then(|all| all.into_iter().next());
            first.or_else(|| self.callees.enforced_rule(invocation, within))
        })
    }
}

/// Whether a closure or a call, which could be any value, is given to a router.
fn is_served(route: &Route) -> bool {
    let is_closure = matches!(route.handler, Handler::Closure { .. });
    route.taker == Taker::Router || (route.taker == Taker::Function && is_closure)
}

fn warning(location: &Location, message: String, help: &str) -> Finding {
    Finding::new(
        Kind::Warning(Warning::UnguardedHandler),
        location,
        message,
        help,
    )
}
