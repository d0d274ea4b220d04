//! Which function leads to which, by their names.

use std::collections::{HashMap, HashSet};

use secure_core::__private::{
    Declaration, FunctionPath, Hierarchy, Policy, formula_of, is_open, is_wider,
};
use secure_core::{GuardedFunction, Location};

use crate::source::{ASKING, Body, Handler, Mentions, REFUSING, Route};

pub(crate) struct Calls<'a> {
    by_name: HashMap<&'a str, Vec<&'a Body>>,
    /// The rules of each function that can refuse, by its place and its name.
    guarded: HashMap<(&'a Location, &'a str), GuardedFunction>,
    hierarchy: Hierarchy,
    named_rules: Vec<&'a str>,
}

impl<'a> Calls<'a> {
    pub fn new(policy: &'a Policy, bodies: impl Iterator<Item = &'a Body>) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for body in bodies {
            by_name
                .entry(body.path.name.as_str())
                .or_default()
                .push(body);
        }
        let resolved = policy
            .functions
            .iter()
            .map(|function| (key(function), policy.resolve(function)));
        Self {
            by_name,
            named_rules: Vec::from_iter(
                policy
                    .named
                    .iter()
                    .map(|named| &*named.declaration.path.name),
            ),
            hierarchy: policy.hierarchy().unwrap_or_default(),
            guarded: resolved
                .filter(|(_, function)| !is_open(function.rules()))
                .collect(),
        }
    }

    pub fn can_refuse(&self, function: &Declaration) -> bool {
        self.guarded.contains_key(&key(function))
    }

    pub fn body(&self, path: &FunctionPath, location: &Location) -> Option<&'a Body> {
        let mut named = self.by_name.get(&*path.name)?.iter().copied();
        named.find(|body| body.location == *location)
    }

    pub fn callees(&self, work: &Mentions) -> impl Iterator<Item = &'a Body> {
        work.iter().flat_map(|mention| {
            let named = self
                .by_name
                .get(&*mention.name)
                .into_iter()
                .flatten()
                .copied();
            named.filter(|body| mention.may_mean(&body.path, body.has_receiver))
        })
    }

    pub fn callers(&self, body: &Body) -> impl Iterator<Item = &'a Body> {
        let all = self.by_name.values().flatten().copied();
        all.filter(|other| {
            self.callees(&other.mentions)
                .any(|callee| callee.key() == body.key())
        })
    }

    /// The first function that `work` leads to and that `is_wanted`. One that sets a context of
    /// its own leads no further.
    pub fn reach(&self, work: &Mentions, is_wanted: impl Fn(&'a Body) -> bool) -> Option<&'a Body> {
        let (mut queue, mut seen) = (Vec::from_iter(self.callees(work)), HashSet::new());
        while let Some(body) = queue.pop() {
            if is_wanted(body) {
                return Some(body);
            }
            if seen.insert(body.key()) && !body.mentions.binds_context() {
                queue.extend(self.callees(&body.mentions));
            }
        }
        None
    }

    /// Whether `body` lets in nobody whom a guarded function that `work` leads to would refuse.
    pub fn is_checked_first(&self, body: &'a Body, work: &Mentions) -> bool {
        let rules = |body: &'a Body| self.guarded.get(&body.key()).map(GuardedFunction::rules);
        rules(body).is_some_and(|own| {
            let is_narrower =
                |callee| rules(callee).is_some_and(|inner| is_wider(own, inner, &self.hierarchy));
            self.reach(work, is_narrower).is_none()
        })
    }

    /// A named rule that `work`, or a function that it leads to, asks about the caller.
    pub fn asked_rule(&self, work: &Mentions) -> Option<&'a str> {
        if work.binds_context() {
            return None;
        }
        let asked = |work: &Mentions| {
            let is_asked = |rule: &&str| {
                ASKING
                    .iter()
                    .chain(&REFUSING)
                    .chain(&["condition"])
                    .any(|way| work.has_path(rule, way))
            };
            self.named_rules.iter().copied().find(is_asked)
        };
        let asks = |body: &Body| !body.mentions.binds_context() && asked(&body.mentions).is_some();
        asked(work).or_else(|| asked(&self.reach(work, asks)?.mentions))
    }

    /// Whether a closure, or what a call makes, gives more than a fixed answer.
    pub fn does_work(&self, Route { handler, work, .. }: &Route) -> bool {
        match handler {
            Handler::Made => self.callees(work).next().is_some(),
            Handler::Closure { is_fixed, .. } => !is_fixed,
            Handler::Named(_) => true,
        }
    }

    /// Whether it is guarded, by rules that some caller fails.
    pub fn turns_away(&self, body: &Body) -> bool {
        let rules = self.guarded.get(&body.key()).map(GuardedFunction::rules);
        // A rule with too many cases to search is not known to refuse anybody.
        let refuses = |rules| formula_of(rules, &self.hierarchy).negated().search() == Some(true);
        rules.is_some_and(|rules| rules.is_empty() || refuses(rules))
    }

    pub fn is_guarded(&self, body: &Body) -> bool {
        self.guarded.contains_key(&body.key())
    }

    pub fn guarded_callee(&self, work: &Mentions) -> Option<&'a FunctionPath> {
        let callee = self.reach(work, |body| self.is_guarded(body));
        callee.map(|body| &body.path)
    }
}

fn key(function: &Declaration) -> (&Location, &str) {
    (&function.location, &function.path.name)
}
