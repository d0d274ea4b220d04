//! The functions that requests reach first, and what stands between each and a caller.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use secure_core::__private::{Policy, Strictness, Warning::UnguardedHandler};
use secure_core::Location;

use super::oversights::SERVE_GUARDED;
use super::reliance::Reliance;
use super::unguarded::OWN_RULE;
use super::{Calls, Oversights};
use crate::finding::Finding;
use crate::source::{Address, Body, Exposure, Handler, Invocation, Placed, Route, Taker};
use crate::way_in::{Cover, WayIn};

type Key<'a> = (&'a Location, &'a str);

/// A function, what it serves, and each place that gives it to a router.
struct Served<'a> {
    function: Placed<'a>,
    /// What its own attribute or shape says that it serves.
    declared: Option<String>,
    routes: Vec<(Placed<'a>, &'a Route)>,
}

impl Served<'_> {
    fn serves(&self) -> String {
        let described = &self.function.body.described;
        let addresses = self.routes.iter().map(|(_, route)| match &route.address {
            unknown if *unknown == Address::default() => described.clone().under(&route.prefix),
            address => address.clone(),
        });
        let known = addresses.filter(|address| *address != Address::default());
        let known = Vec::from_iter(BTreeSet::from_iter(known.map(|it| it.to_string())));
        let given = (!known.is_empty()).then(|| known.join(" and "));
        (self.declared.clone().or(given)).unwrap_or_else(|| described.to_string())
    }
}

/// What judging one way in leaves for the next.
struct Notes<'a> {
    reliance: Reliance<'a>,
    findings: Vec<Finding>,
}

pub(crate) struct WaysIn<'a> {
    pub policy: &'a Policy,
    pub calls: &'a Calls<'a>,
    pub oversights: &'a Oversights<'a>,
    /// Each function of the user's that has no guard, and what else was found of it.
    pub unguarded: HashMap<Key<'a>, Option<&'a Finding>>,
}

impl<'a> WaysIn<'a> {
    /// Those among the user's `functions`, and a warning for each that nothing else reports.
    pub fn judge(&self, functions: &[Placed<'a>]) -> (Vec<WayIn>, Vec<Finding>) {
        let (served, closures) = self.gather(functions);
        let mut notes = Notes {
            reliance: Reliance::new(self.calls),
            findings: Vec::new(),
        };
        let mut ways = Vec::from_iter(served.values().map(|one| self.function(one, &mut notes)));
        ways.extend(
            closures
                .into_iter()
                .map(|(builder, route)| self.closure(builder, route, &mut notes)),
        );
        (ways, notes.findings)
    }

    fn gather(
        &self,
        functions: &[Placed<'a>],
    ) -> (BTreeMap<Key<'a>, Served<'a>>, Vec<(Placed<'a>, &'a Route)>) {
        let own = HashSet::<_>::from_iter(functions.iter().map(|function| function.body.key()));
        let (mut served, mut closures) = (BTreeMap::new(), Vec::new());
        let entry = |function| Served {
            function,
            declared: None,
            routes: Vec::new(),
        };
        for &builder in functions {
            for route in &builder.body.routing.routes {
                let handlers = self.handlers(route, builder);
                let is_closure = handlers.is_empty() && !matches!(route.handler, Handler::Named(_));
                if is_closure && is_served(route) && self.calls.does_work(route, builder) {
                    closures.push((builder, route));
                }
                for handler in handlers
                    .into_iter()
                    .filter(|handler| own.contains(&handler.body.key()))
                {
                    let known = served.entry(handler.body.key());
                    let known = known.or_insert_with(|| entry(handler));
                    known.routes.push((builder, route));
                }
            }
        }
        for &function in functions {
            let serves = match &function.body.exposure {
                Some(Exposure::Route(address)) => Some(address.to_string()),
                Some(Exposure::Grpc) => Some("a gRPC call".to_owned()),
                Some(Exposure::Resolver) => Some("a GraphQL field".to_owned()),
                Some(Exposure::Handler) if !self.calls.callees.is_middleware(function.body) => None,
                _ => continue,
            };
            let known = served.entry(function.body.key());
            known.or_insert_with(|| entry(function)).declared = serves;
        }
        (served, closures)
    }

    fn handlers(&self, route: &Route, builder: Placed<'a>) -> Vec<Placed<'a>> {
        let (path, is_sure) = match &route.handler {
            Handler::Named(path) => (path, route.taker == Taker::Router),
            Handler::Closure {
                forwards_to: Some(path),
                ..
            } if is_served(route) => (path, false),
            _ => return Vec::new(),
        };
        let mut found = self.calls.callees.at(path, builder);
        if found.is_empty() && is_sure {
            found = self.calls.callees.of_any_trait(path);
        }
        found.retain(|it| {
            is_sure || it.body.is_async || it.body.exposure == Some(Exposure::Handler)
        });
        found
    }

    fn function(&self, served: &Served<'a>, notes: &mut Notes<'a>) -> WayIn {
        let Served {
            function, routes, ..
        } = served;
        let serves = served.serves();
        let Body { path, location, .. } = function.body;
        // A router's acknowledgement says nothing of another router that has the handler too.
        let places = routes.iter().map(|(_, route)| &route.location);
        let related = places.min_by_key(|at| self.policy.reason(UnguardedHandler, at).is_some());
        let is_open = || {
            let mut winners = self.policy.winners(path).peekable();
            winners.peek().is_some() && winners.all(|entry| entry.is_open())
        };
        let cover = match self.unguarded.get(&function.body.key()) {
            None if self.calls.turns_away(function.body) => Cover::Rule,
            None => Cover::Open,
            Some(Some(found)) if is_told(found) => self.despite(found),
            Some(_) if is_open() => Cover::Open,
            Some(_) => {
                let told = (routes.iter())
                    .find_map(|(builder, route)| self.oversights.route(*builder, route));
                let invocations =
                    [&function.body.extractors[..], &function.body.invocations].concat();
                self.without_rule(&invocations, *function, told, notes, || {
                    let message = format!("`{path}` serves {serves}, and has no rule");
                    let found = Finding::warning(UnguardedHandler, location, message, OWN_RULE);
                    Finding {
                        related: related.cloned(),
                        ..found.about(path)
                    }
                })
            }
        };
        WayIn {
            name: path.to_string(),
            module: path.module.join("::"),
            location: location.clone(),
            label: path.name.clone(),
            serves,
            cover,
        }
    }

    fn closure(&self, builder: Placed<'a>, route: &'a Route, notes: &mut Notes<'a>) -> WayIn {
        let (path, serves) = (&builder.body.path, route.address.to_string());
        let told = self.oversights.route(builder, route);
        let name = format!("{path}::{{closure for {serves}}}");
        let cover = self.without_rule(&route.invocations, builder, told, notes, || {
            let message = format!("a closure serves {serves} in `{path}`, and has no rule");
            Finding::warning(UnguardedHandler, &route.location, message, SERVE_GUARDED).about(&name)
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
        notes: &mut Notes<'a>,
        warn: impl FnOnce() -> Finding,
    ) -> Cover {
        if let Some(told) = told.filter(is_told) {
            return self.despite(&told);
        }
        let guards = notes.reliance.guards(invocations, within);
        if !guards.is_empty() {
            return Cover::Callees(guards);
        }
        let found = warn();
        let cover = self.despite(&found);
        notes.findings.push(found);
        cover
    }

    fn despite(&self, found: &Finding) -> Cover {
        found
            .reason(self.policy)
            .map_or(Cover::None, |_| Cover::Acknowledged)
    }
}

/// Whether a closure or a call, which could be any value, is given to a router.
fn is_served(route: &Route) -> bool {
    let is_closure = matches!(route.handler, Handler::Closure { .. });
    route.taker == Taker::Router || (route.taker == Taker::Function && is_closure)
}

/// Whether `found` can stand for the warning about a way in, which fails at every level.
fn is_told(found: &Finding) -> bool {
    found.strictness == Strictness::One
}
