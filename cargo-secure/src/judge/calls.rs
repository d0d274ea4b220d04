//! Which function leads to which, and which of them can refuse.

use std::collections::{HashMap, HashSet};

use secure_core::__private::{
    Declaration, FunctionPath, Hierarchy, Policy, Strictness, formula_of, is_open, is_wider,
};
use secure_core::{AppliedRule, GuardedFunction, Location};

use crate::source::{ASKING, Body, Callees, Handler, Owners, Placed, REFUSING, Route, Work};

pub(crate) struct Calls<'a> {
    pub callees: &'a Callees<'a>,
    pub hierarchy: Hierarchy,
    /// The rules of each function that can refuse, by its place and its name.
    guarded: HashMap<(&'a Location, &'a str), GuardedFunction>,
    /// The guarded default methods.
    defaults: Vec<&'a Declaration>,
}

impl<'a> Calls<'a> {
    pub fn new(policy: &'a Policy, callees: &'a Callees<'a>) -> Self {
        let all = || policy.functions.iter();
        let resolved = all().map(|it| ((&it.location, &*it.path.name), policy.resolve(it)));
        let is_default =
            |it: &&Declaration| it.path.type_name.is_none() && it.path.trait_name.is_some();
        Self {
            callees,
            hierarchy: policy.hierarchy().unwrap_or_default(),
            guarded: resolved.filter(|(_, it)| !is_open(it.rules())).collect(),
            defaults: all().filter(is_default).collect(),
        }
    }

    /// The guarded default methods that the method at `path` replaces.
    pub fn defaults(
        &self,
        path: &FunctionPath,
        owners: &Owners,
    ) -> impl Iterator<Item = &'a Declaration> {
        self.defaults
            .iter()
            .copied()
            .filter(|Declaration { path: it, .. }| {
                it.trait_name == path.trait_name && it.name == path.name && owners.may_implement(it)
            })
    }

    pub fn can_refuse(&self, function: &Declaration) -> bool {
        (self.guarded).contains_key(&(&function.location, &*function.path.name))
    }

    pub fn is_guarded(&self, body: &Body) -> bool {
        self.guarded.contains_key(&body.key())
    }

    fn rules(&self, body: &'a Body) -> Option<&[AppliedRule]> {
        self.guarded.get(&body.key()).map(GuardedFunction::rules)
    }

    /// Whether it is guarded, by rules that some caller fails.
    pub fn turns_away(&self, body: &'a Body) -> bool {
        // A rule with too many cases to search is not known to refuse anybody.
        let refuses = |rules| formula_of(rules, &self.hierarchy).negated().search() == Some(true);
        (self.rules(body)).is_some_and(|rules| rules.is_empty() || refuses(rules))
    }

    pub fn callers(&self, body: &Body) -> impl Iterator<Item = &'a Body> {
        let calls_it = |other: &Placed<'a>| {
            let callees = self.callees.mentioned(other.work());
            callees.iter().any(|callee| callee.body.key() == body.key())
        };
        self.callees.all().filter(calls_it).map(|it| it.body)
    }

    /// The first function that `work` leads to and that `is_wanted`.
    pub fn reach(
        &self,
        work: Work<'a>,
        is_wanted: impl Fn(Placed<'a>) -> bool,
    ) -> Option<Placed<'a>> {
        search(work, |work| self.callees.mentioned(work), is_wanted)
    }

    pub fn guarded_callee(&self, work: Work<'a>) -> Option<&'a FunctionPath> {
        Some(&self.reach(work, |it| self.is_guarded(it.body))?.body.path)
    }

    /// That of a warning which rests on whether `work` leads to a guard. At level 1, names alone must say the same.
    pub fn strictness(&self, work: Work<'a>) -> Strictness {
        let by_name = search(
            work,
            |work| self.callees.namesakes(work),
            |it| self.is_guarded(it.body),
        );
        match by_name.is_some() == self.guarded_callee(work).is_some() {
            true => Strictness::One,
            false => Strictness::Two,
        }
    }

    /// Whether the function of `work` lets in nobody whom a guarded function that this leads to would refuse.
    pub fn is_checked_first(&self, work: Work<'a>) -> bool {
        self.rules(work.within.body).is_some_and(|own| {
            let is_narrower = |inner| is_wider(own, inner, &self.hierarchy);
            (self.reach(work, |it| self.rules(it.body).is_some_and(is_narrower))).is_none()
        })
    }

    /// A named rule that `work`, or a function that it leads to, asks about the caller.
    pub fn asked_rule(&self, work: Work<'a>) -> Option<String> {
        let asked = |work: Work<'a>| {
            let is_asking =
                |way: &str| ASKING.contains(&way) || REFUSING.contains(&way) || way == "condition";
            let paths = work
                .iter()
                .filter(|it| is_asking(&it.name) && !work.binds_context());
            let mut paths = paths.filter_map(|it| it.path());
            paths.find_map(|path| self.callees.named_rule(path.split_last()?.1, work.within))
        };
        let behind = || asked(self.reach(work, |it| asked(it.work()).is_some())?.work());
        asked(work)
            .or_else(behind)
            .filter(|_| !work.binds_context())
    }

    /// Whether a closure, or what a call makes, gives more than a fixed answer.
    pub fn does_work(&self, route: &'a Route, builder: Placed<'a>) -> bool {
        match route.handler {
            // A router has ways in of its own.
            Handler::Made => (self.callees.mentioned(builder.part(&route.work)).first())
                .is_some_and(|it| !it.body.builds_router),
            Handler::Closure { is_fixed, .. } => !is_fixed,
            Handler::Named(_) => true,
        }
    }
}

/// A function that sets a context of its own leads no further.
fn search<'a>(
    work: Work<'a>,
    callees: impl Fn(Work<'a>) -> Vec<Placed<'a>>,
    is_wanted: impl Fn(Placed<'a>) -> bool,
) -> Option<Placed<'a>> {
    let (mut queue, mut seen) = (callees(work), HashSet::new());
    while let Some(next) = queue.pop() {
        if is_wanted(next) {
            return Some(next);
        }
        if seen.insert(next.body.key()) && !next.body.mentions.binds_context() {
            queue.extend(callees(next.work()));
        }
    }
    None
}
