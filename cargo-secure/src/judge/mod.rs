//! What is wrong with a whole program, beyond what `verify()` can tell. Each kind of finding has a file.

mod callerless;
mod calls;
mod dropped_check;
mod handoffs;
mod items;
mod misses;
mod open_route;
mod reliance;
mod repairs;
mod replaced_rule;
mod unguarded;
mod unguarded_sibling;
mod unseen;
mod ways_in;

use std::collections::HashMap;

use secure_core::__private::{Declaration, GuardedImpl, Hierarchy, Policy, is_open};
use secure_core::GuardedFunction;

pub(crate) use items::Items;
pub(crate) use unseen::unseen_service;

use crate::finding::Finding;
use crate::source::{Body, Callees, Guarding, Key, Owners, Placed, Source};

pub(crate) struct Judge<'a> {
    policy: &'a Policy,
    callees: Callees<'a>,
    /// The functions that are the user's to change.
    own: Vec<Placed<'a>>,
    hierarchy: Hierarchy,
    /// The rules of each function that can refuse.
    guarded: HashMap<Key<'a>, GuardedFunction>,
    /// For each module and type, those of its methods whose rule is no pointcut's.
    methods: HashMap<(&'a [String], Option<&'a String>), Vec<&'a Body>>,
    /// The guarded default methods.
    defaults: Vec<&'a Declaration>,
    /// Each trait `impl` that has `#[secured]`.
    impls: Vec<&'a (GuardedImpl, Owners)>,
}

impl<'a> Judge<'a> {
    pub fn new(policy: &'a Policy, linked: &[&'a Source], callees: Callees<'a>) -> Self {
        let all = || policy.functions.iter();
        let resolved = all().map(|it| ((&it.location, &*it.path.name), policy.resolve(it)));
        let guarded = HashMap::from_iter(resolved.filter(|(_, it)| !is_open(it.rules())));
        let mut methods = HashMap::<_, Vec<_>>::new();
        for it @ Placed { body, .. } in &callees.all {
            let is_stated = declaration(*it).is_some_and(|it| !it.takes_pointcuts());
            if is_stated && body.path.type_name.is_some() && guarded.contains_key(&body.key()) {
                let owner = (&*body.path.module, body.path.type_name.as_ref());
                methods.entry(owner).or_default().push(*body);
            }
        }
        let in_traits = all().filter(|it| it.path.trait_name.is_some());
        Self {
            policy,
            own: Vec::from_iter(callees.all.iter().copied().filter(|it| it.source.is_local)),
            callees,
            hierarchy: policy.hierarchy().unwrap_or_default(),
            guarded,
            methods,
            defaults: in_traits.filter(|it| it.path.type_name.is_none()).collect(),
            impls: linked.iter().flat_map(|it| &it.impls).collect(),
        }
    }

    /// Each function of the user's that has no guard, with what is wrong with that.
    pub fn unguarded(&self) -> Vec<(Placed<'a>, Option<Finding>)> {
        let each = self.own.iter().filter_map(|&function| {
            let bare = function.body.unguarded()?;
            let found = || {
                (self.lack_of_guard(&function, bare))
                    .or_else(|| self.missed_unguarded(&function, bare))
                    .or_else(|| self.sibling(function, bare))
            };
            Some((
                function,
                (!unguarded::is_exempt(&function)).then(found).flatten(),
            ))
        });
        each.collect()
    }

    /// What is wrong with the rules and in the bodies of the user's functions.
    pub fn findings(&self) -> Vec<Finding> {
        let mut found = Vec::new();
        for &function in &self.own {
            if let Some(declaration) = declaration(function) {
                found.extend(self.missed_guarded(&function, declaration));
                found.extend(self.lost_rule(&function, declaration));
                found.extend(self.blind_rule(function.body));
                found.extend(self.unseen_trait(declaration));
            }
            found.extend(self.handoffs(function));
            found.extend(self.dropped_checks(function));
            let routes = function.body.routing.routes.iter();
            found.extend(routes.filter_map(|route| self.open_route(function, route)));
        }
        found
    }
}

fn declaration(function: Placed<'_>) -> Option<&Declaration> {
    match &function.body.guarding {
        Guarding::Guarded(it) => function.source.policy.functions.get(it.index),
        Guarding::Unguarded(_) => None,
    }
}
