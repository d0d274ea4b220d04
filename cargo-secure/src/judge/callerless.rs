//! The functions that run when nobody is calling yet, so that any rule would deny there.

use std::collections::HashSet;

use secure_core::{AppliedRule, Origin};
use secure_syntax::is_among;

use super::{Judge, declaration};
use crate::source::{Body, Invocation, Key, Placed, Taker};

impl<'a> Judge<'a> {
    /// Those that a `main` leads to.
    pub(super) fn at_start(&self) -> HashSet<Key<'a>> {
        let is_main = |it: &&Placed<'a>| it.path.name == "main" && it.path.module.len() == 1;
        let calls = |from: &'a Body| from.invocations.iter().filter(|it| !it.is_deferred);
        let mains = self.callees.all.iter().filter(is_main);
        self.reached(
            mains.map(|it| (*it, calls(it.body).collect())).collect(),
            calls,
        )
    }

    /// Those that find out who is calling: a wrapper, and what it, a middleware, a login or
    /// a function with its own `permitAll` leads to.
    pub(super) fn before_login(&self) -> HashSet<Key<'a>> {
        let calls = |from: &'a Body| {
            // What a router is given runs later, behind the middleware.
            let has_routes = (from.routing.routes.iter()).any(|it| it.taker != Taker::Method);
            let all = from.invocations.iter().chain(&from.extractors);
            all.filter(move |it| !(it.is_deferred && has_routes))
        };
        let (mut open, mut wrappers) = (Vec::new(), HashSet::new());
        for &from @ Placed { body, .. } in &self.callees.all {
            let is_wrapper = body.owners.trait_home.is_none() && finds_caller(body);
            let is_own = |it: &AppliedRule| *it.origin() == Origin::Function;
            let is_public = !self.is_guarded(body)
                && declaration(from)
                    .and_then(|it| it.access())
                    .is_some_and(is_own);
            if is_wrapper || is_public || self.callees.is_middleware(body) || logs_in(body) {
                open.push((from, calls(body).collect()));
            }
            open.push((from, body.routing.around.iter().collect()));
            wrappers.extend(is_wrapper.then(|| body.key()));
        }
        &self.reached(open, calls) | &wrappers
    }

    /// What the `open` calls lead to outside a scope, by the `calls` of each function.
    fn reached<I: Iterator<Item = &'a Invocation>>(
        &self,
        mut open: Vec<(Placed<'a>, Vec<&'a Invocation>)>,
        calls: impl Fn(&'a Body) -> I,
    ) -> HashSet<Key<'a>> {
        let mut reached = HashSet::new();
        while let Some((from, made)) = open.pop() {
            let outside = made.iter().filter(|it| !it.is_in_scope);
            let found = outside.flat_map(|it| self.callees.of(it, from));
            let new = found.filter(|it| reached.insert(it.body.key()));
            open.extend(new.map(|it| (it, calls(it.body).collect())));
        }
        reached
    }
}

/// Whether its trait is the web layer's, or another library's for the same work.
fn finds_caller(body: &Body) -> bool {
    let known =
        "AsyncAuthorizeRequest AuthnBackend AuthzBackend Fairing Interceptor ValidateRequest";
    let is_ours = (body.owners.traits.iter()).any(|it| it[0].starts_with("secure_"));
    is_ours || (body.path.trait_name.iter()).any(|name| is_among(name, known))
}

/// Whether it opens a scope for a caller whom it makes, or as a service of some library's.
fn logs_in(body: &Body) -> bool {
    let is_foreign = body.path.trait_name.is_some() && body.owners.trait_home.is_none();
    let makes_caller = body.mentions.has_path("Authentication", "builder");
    body.mentions.binds_context() && (makes_caller || (is_foreign && body.exposure.is_none()))
}
