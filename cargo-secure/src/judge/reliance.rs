//! The guards that code with no rule of its own passes on its way.

use std::collections::{BTreeSet, HashMap};

use secure_core::Location;

use super::Calls;
use crate::source::{Body, Invocation, Placed, Stops, Target};

/// Calls are followed this deep.
const MAX_DEPTH: usize = 4;

pub(super) struct Reliance<'a> {
    calls: &'a Calls<'a>,
    /// By function and by the depth that was left.
    known: HashMap<((&'a Location, &'a str), usize), BTreeSet<String>>,
}

impl<'a> Reliance<'a> {
    pub fn new(calls: &'a Calls<'a>) -> Self {
        Self {
            calls,
            known: HashMap::new(),
        }
    }

    /// The guarded functions and named rules whose refusal would stop `invocations`.
    pub fn guards(&mut self, invocations: &[Invocation], within: Placed<'a>) -> BTreeSet<String> {
        self.among(invocations, within, MAX_DEPTH)
    }

    fn among(
        &mut self,
        invocations: &[Invocation],
        within: Placed<'a>,
        depth: usize,
    ) -> BTreeSet<String> {
        let mut guards = BTreeSet::new();
        // What runs under a context of its own is not asked about the caller.
        if depth == 0 || within.body.mentions.binds_context() {
            return guards;
        }
        for invocation in invocations
            .iter()
            .filter(|invocation| !invocation.is_dropped)
        {
            let mut callees = self.calls.callees.of(invocation, within);
            if let Target::Extractor(_) = invocation.target {
                callees.retain(|it| !only_asks(it.body));
            }
            let behind = Vec::from_iter(callees.iter().map(|it| self.behind(*it, depth - 1)));
            // Any of them may be the one that runs.
            if !behind.iter().any(BTreeSet::is_empty) {
                guards.extend(behind.into_iter().flatten());
            }
            guards.extend(self.calls.callees.enforced_rule(invocation, within));
        }
        guards
    }

    fn behind(&mut self, callee: Placed<'a>, depth: usize) -> BTreeSet<String> {
        let key = (callee.body.key(), depth);
        if !self.known.contains_key(&key) {
            let guards = match self.calls.turns_away(callee.body) {
                true => BTreeSet::from([callee.body.path.to_string()]),
                false => self.among(&callee.body.invocations, callee, depth),
            };
            self.known.insert(key, guards);
        }
        self.known[&key].clone()
    }
}

/// Whether an extractor hands a rule's answer on as a value, and has no refusal of its own.
fn only_asks(body: &Body) -> bool {
    let has = |names| body.mentions.has_any(names);
    let is_returned = body.asks.iter().any(|it| it.stops != Stops::Perhaps);
    has("is_err is_ok ok") && !has("Err Error Failure Forward err ok_or ok_or_else") && !is_returned
}
