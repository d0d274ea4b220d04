//! Which function leads to which, and which of them can refuse.

use std::collections::HashSet;

use secure_core::__private::{Declaration, FunctionPath, Strictness, formula_of, is_wider};
use secure_core::{AppliedRule, GuardedFunction};

use super::Judge;
use crate::source::{
    ASKING, Body, Handler, Mention, Placed, REFUSING, Route, Standing, Unguarded, Work,
};

impl<'a> Judge<'a> {
    /// The guarded default methods that `method` replaces.
    pub fn defaults(&self, method: &Body) -> impl Iterator<Item = &'a Declaration> {
        let Body { path, owners, .. } = method;
        let named = (self.defaults.iter().copied()).filter(|it| it.path.name == path.name);
        named.filter(|it| it.path.trait_name == path.trait_name && owners.may_implement(&it.path))
    }

    pub fn is_guarded(&self, body: &Body) -> bool {
        self.guarded.contains_key(&body.key())
    }

    pub fn rules(&self, body: &'a Body) -> Option<&[AppliedRule]> {
        self.guarded.get(&body.key()).map(GuardedFunction::rules)
    }

    /// Whether it is guarded, by rules that some caller fails.
    pub fn turns_away(&self, body: &'a Body) -> bool {
        // A rule with too many cases to search is not known to refuse anybody.
        let refuses = |rules| formula_of(rules, &self.hierarchy).negated().search() == Some(true);
        (self.rules(body)).is_some_and(|rules| rules.is_empty() || refuses(rules))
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
        let namesakes = |work| self.callees.namesakes(work);
        let by_name = search(work, namesakes, |it| self.is_guarded(&it));
        match by_name.is_some() == self.guarded_callee(work).is_some() {
            true => Strictness::One,
            false => Strictness::Two,
        }
    }

    /// Whether the function of `work` lets in nobody whom a guarded function that this leads to would refuse.
    pub fn is_checked_first(&self, work: Work<'a>) -> bool {
        self.rules(work.0.body).is_some_and(|own| {
            let is_narrower = |inner| is_wider(own, inner, &self.hierarchy);
            (self.reach(work, |it| self.rules(it.body).is_some_and(is_narrower))).is_none()
        })
    }

    /// A named rule that `work`, or a function that it leads to, asks about the caller.
    pub fn asked_rule(&self, work: Work<'a>) -> Option<String> {
        let ways = [&ASKING[..], &REFUSING, &["condition"]].concat();
        let asked = |Work(from, mentions): Work<'a>| {
            let rule = |it: &_| self.callees.named_rule(&Mention::path(it)?, &ways, from);
            (mentions.iter().find_map(rule)).filter(|_| !mentions.binds_context())
        };
        let behind = || asked(self.reach(work, |it| asked(it.work()).is_some())?.work());
        (asked(work).or_else(behind)).filter(|_| !work.1.binds_context())
    }

    /// Whether a closure, or what a call makes, gives more than a fixed answer. A router has ways in of its own.
    pub fn does_work(&self, route: &'a Route, builder: Placed<'a>) -> bool {
        let maker = || self.callees.mentioned(Work(builder, &route.work));
        match route.handler {
            Handler::Made => maker().first().is_some_and(|it| !it.builds_router),
            Handler::Closure { is_fixed, .. } => !is_fixed,
            Handler::Named(_) => true,
        }
    }

    /// The first of the user's functions in `work` that has no guard, leads to none, and `is_wanted`.
    pub fn open_callee(
        &self,
        work: Work<'a>,
        is_wanted: impl Fn(&Body, &Unguarded) -> bool,
    ) -> Option<&'a FunctionPath> {
        let found = self.callees.mentioned(work).into_iter().find(|it| {
            let is_bare = it.unguarded().is_some_and(|bare| is_wanted(it, bare));
            is_bare && it.source.is_local && self.guarded_callee(it.work()).is_none()
        });
        Some(&found?.body.path)
    }

    /// An async helper of a block with a rule, which `work` calls.
    pub fn blocks_helper(&self, work: Work<'a>) -> Option<&'a FunctionPath> {
        self.open_callee(work, |helper, bare| {
            let is_near = work.0.path.module.starts_with(&helper.path.module);
            bare.standing == Standing::Helper && bare.is_async_fn && bare.is_under_rule && is_near
        })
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
        if seen.insert(next.body.key()) && !next.mentions.binds_context() {
            queue.extend(callees(next.work()));
        }
    }
    None
}
