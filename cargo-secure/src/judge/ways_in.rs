//! The functions that requests reach first, and what stands between each and a caller.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use secure_core::__private::{Strictness, Warning::UnguardedHandler};

use super::Judge;
use super::open_route::SERVE_GUARDED;
use super::reliance::{Behind, MAX_DEPTH};
use super::unguarded::OWN_RULE;
use crate::finding::Finding;
use crate::source::{Address, Body, Exposure, Handler, Invocation, Key, Placed, Route, Taker};
use crate::way_in::{Cover, WayIn};

/// Routes, each with the function that makes it.
type Routes<'a> = Vec<(Placed<'a>, &'a Route)>;

struct Search<'j, 'a> {
    judge: &'j Judge<'a>,
    /// What else was found of each function that has no guard.
    told: HashMap<Key<'a>, &'j Finding>,
    behind: Behind<'a>,
    findings: Vec<Finding>,
}

impl<'a> Judge<'a> {
    /// Those among the user's functions, and a warning for each that nothing else reports.
    pub fn ways_in(
        &self,
        unguarded: &[(Placed<'a>, Option<Finding>)],
    ) -> (Vec<WayIn>, Vec<Finding>) {
        let (mut served, mut closures) = (BTreeMap::new(), Routes::new());
        for &from @ Placed { body, .. } in &self.own {
            for route in &body.routing.routes {
                let handlers = self.handlers(route, from);
                let is_closure = handlers.is_empty() && !matches!(route.handler, Handler::Named(_));
                if is_closure && is_served(route) && self.does_work(route, from) {
                    closures.push((from, route));
                }
                for it in handlers.into_iter().filter(|it| it.source.is_local) {
                    let (_, routes) = served.entry(it.body.key()).or_insert((it, Routes::new()));
                    routes.push((from, route));
                }
            }
            match body.exposure {
                None | Some(Exposure::Middleware) => {}
                Some(Exposure::Handler) if self.callees.is_middleware(body) => {}
                Some(_) => _ = served.entry(body.key()).or_insert((from, Routes::new())),
            }
        }
        let told =
            (unguarded.iter()).filter_map(|(it, found)| Some((it.body.key(), found.as_ref()?)));
        let mut search = Search {
            judge: self,
            told: told.filter(|(_, found)| is_told(found)).collect(),
            behind: Behind::new(),
            findings: Vec::new(),
        };
        let mut ways = Vec::from_iter(served.values().map(|(it, all)| search.function(*it, all)));
        ways.extend(closures.iter().map(|(from, it)| search.closure(*from, it)));
        (ways, search.findings)
    }

    fn handlers(&self, route: &Route, builder: Placed<'a>) -> Vec<Placed<'a>> {
        let (path, is_sure) = match &route.handler {
            Handler::Named(path) => (path, route.taker == Taker::Router),
            Handler::Closure { forwards_to, .. } if is_served(route) => (forwards_to, false),
            _ => return Vec::new(),
        };
        let mut found = self.callees.at(path, builder);
        // poem and salvo take a value of a type.
        let methods = ["call", "handle"].map(|name| self.callees.member(path, name, builder));
        found.extend(
            (methods.into_iter().flatten()).filter(|it| it.exposure == Some(Exposure::Handler)),
        );
        if found.is_empty() && is_sure {
            found = self.callees.of_any_trait(path);
        }
        found.retain(|it| is_sure || it.is_async || it.exposure == Some(Exposure::Handler));
        found
    }
}

impl<'a> Search<'_, 'a> {
    fn function(&mut self, function: Placed<'a>, routes: &Routes<'a>) -> WayIn {
        let (judge, serves) = (self.judge, serves(&function, routes));
        let Body { path, location, .. } = function.body;
        let mut winners = judge.policy.winners(path).peekable();
        let cover = match (function.unguarded(), self.told.get(&function.body.key())) {
            (None, _) if judge.turns_away(function.body) => Cover::Rule,
            (None, _) => Cover::Open,
            (_, Some(found)) => self.despite(found),
            _ if winners.peek().is_some() && winners.all(|entry| entry.is_open()) => Cover::Open,
            _ => {
                let message = format!("`{path}` serves {serves}, and has no rule");
                let mut found = Finding::warning(UnguardedHandler, location, message, OWN_RULE);
                // A router's acknowledgement says nothing of another router that has the handler too.
                let is_acknowledged = |at: &_| judge.policy.reason(UnguardedHandler, at).is_some();
                let places = routes.iter().map(|(_, route)| route.location.clone());
                found.related = places.min_by_key(is_acknowledged);
                let calls = [&function.extractors[..], &function.invocations].concat();
                self.without_rule(&calls, function, routes, found.about(path))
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

    fn closure(&mut self, builder: Placed<'a>, route: &'a Route) -> WayIn {
        let (path, serves) = (&builder.body.path, route.address.to_string());
        let name = format!("{path}::{{closure for {serves}}}");
        let message = format!("a closure serves {serves} in `{path}`, and has no rule");
        let found = Finding::warning(UnguardedHandler, &route.location, message, SERVE_GUARDED);
        let (calls, routes) = (&route.invocations, vec![(builder, route)]);
        WayIn {
            cover: self.without_rule(calls, builder, &routes, found.about(&name)),
            name,
            module: path.module.join("::"),
            location: route.location.clone(),
            label: serves.clone(),
            serves,
        }
    }

    /// The cover of code that makes `calls`. With none, it gives the `warning`, unless one of its `routes` has another.
    fn without_rule(
        &mut self,
        calls: &[Invocation],
        from: Placed<'a>,
        routes: &Routes<'a>,
        warning: Finding,
    ) -> Cover {
        let told = (routes.iter()).find_map(|(from, route)| self.judge.open_route(*from, route));
        if let Some(told) = told.filter(is_told) {
            return self.despite(&told);
        }
        let guards = self.judge.guards(calls, from, MAX_DEPTH, &mut self.behind);
        if !guards.is_empty() {
            return Cover::Callees(guards);
        }
        let cover = self.despite(&warning);
        self.findings.push(warning);
        cover
    }

    fn despite(&self, found: &Finding) -> Cover {
        (found.reason(self.judge.policy)).map_or(Cover::None, |_| Cover::Acknowledged)
    }
}

/// What its own attribute or shape says, or else its routes.
fn serves(function: &Body, routes: &Routes<'_>) -> String {
    let (described, unknown) = (&function.described, Address::default());
    let addresses = routes.iter().map(|(_, it)| match it.address == unknown {
        true => described.clone().under(&it.prefix),
        false => it.address.clone(),
    });
    let known = BTreeSet::from_iter(
        addresses
            .filter(|it| *it != unknown)
            .map(|it| it.to_string()),
    );
    match &function.exposure {
        Some(Exposure::Route(address)) => address.to_string(),
        Some(Exposure::Grpc) => "a gRPC call".to_owned(),
        Some(Exposure::Resolver) => "a GraphQL field".to_owned(),
        _ if known.is_empty() => described.to_string(),
        _ => Vec::from_iter(known).join(" and "),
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
