//! The functions that run when nobody is calling yet, so that any rule would deny there.

use std::collections::HashSet;

use secure_core::Location;

use crate::source::{Body, Callees, Invocation, Placed, Taker};

type Functions<'a> = HashSet<(&'a Location, &'a str)>;

/// Those that a `main` leads to.
pub(super) fn at_start<'a>(callees: &Callees<'a>) -> Functions<'a> {
    let mains = callees
        .all()
        .filter(|it| it.body.path.name == "main" && it.body.path.module.len() == 1);
    let calls = |from: Placed<'a>| {
        from.body
            .invocations
            .iter()
            .filter(|it| !it.is_deferred)
            .map(move |it| (it, from))
    };
    reached(callees, mains.flat_map(calls).collect(), calls)
}

/// Those that find out who is calling: a wrapper, and what it, a middleware or a login leads to.
pub(super) fn before_login<'a>(callees: &Callees<'a>) -> Functions<'a> {
    // What a router is given runs later, behind the middleware.
    let calls = |from: Placed<'a>| {
        let has_routes = from
            .body
            .routing
            .routes
            .iter()
            .any(|it| it.taker != Taker::Method);
        let all = from.body.invocations.iter().chain(&from.body.extractors);
        all.filter(move |it| !(it.is_deferred && has_routes))
            .map(move |it| (it, from))
    };
    let is_wrapper = |body: &Body| {
        body.owners
            .traits
            .iter()
            .any(|it| it[0].starts_with("secure_"))
    };
    let logs_in = |body: &Body| {
        let is_service = body.path.trait_name.is_some()
            && body.owners.trait_home.is_none()
            && body.exposure.is_none();
        body.mentions.binds_context()
            && (is_service || body.mentions.has_path("Authentication", "builder"))
    };
    let roots = callees
        .all()
        .filter(|it| callees.is_middleware(it.body) || is_wrapper(it.body) || logs_in(it.body));
    let closures = callees
        .all()
        .flat_map(|from| from.body.routing.around.iter().map(move |it| (it, from)));
    let mut all = reached(
        callees,
        roots.flat_map(calls).chain(closures).collect(),
        calls,
    );
    all.extend(
        callees
            .all()
            .filter(|it| is_wrapper(it.body))
            .map(|it| it.body.key()),
    );
    all
}

/// What the `open` calls lead to outside a scope, by the `calls` of each function.
fn reached<'a, I: Iterator<Item = (&'a Invocation, Placed<'a>)>>(
    callees: &Callees<'a>,
    mut open: Vec<(&'a Invocation, Placed<'a>)>,
    calls: impl Fn(Placed<'a>) -> I,
) -> Functions<'a> {
    let mut reached = HashSet::new();
    while let Some((call, from)) = open.pop() {
        let found = callees.of(call, from).into_iter();
        open.extend(
            found
                .filter(|it| !call.is_in_scope && reached.insert(it.body.key()))
                .flat_map(&calls),
        );
    }
    reached
}
