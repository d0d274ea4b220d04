//! The guards that code with no rule of its own passes on its way.

use std::collections::{BTreeSet, HashMap};

use secure_syntax::is_among;

use super::Judge;
use crate::source::{Body, Invocation, Key, Placed, REFUSING, Target};

/// Calls are followed this deep.
pub(super) const MAX_DEPTH: usize = 4;

/// The guards behind each function, by the depth that was left.
pub(super) type Behind<'a> = HashMap<(Key<'a>, usize), BTreeSet<String>>;

impl<'a> Judge<'a> {
    /// The guarded functions and named rules whose refusal would stop `calls`.
    pub(super) fn guards(
        &self,
        calls: &[Invocation],
        from: Placed<'a>,
        depth: usize,
        known: &mut Behind<'a>,
    ) -> BTreeSet<String> {
        let mut guards = BTreeSet::new();
        // What runs under a context of its own is not asked about the caller.
        if depth == 0 || from.mentions.binds_context() {
            return guards;
        }
        for call in calls.iter().filter(|it| !it.is_dropped) {
            let mut callees = self.callees.of(call, from);
            match &call.target {
                Target::Extractor(_) => callees.retain(|it| !only_asks(it)),
                Target::Path(path) => {
                    let ways = [&REFUSING[..], &["condition"]].concat();
                    guards.extend(self.callees.named_rule(path, &ways, from))
                }
                Target::Method(..) => {}
            }
            let behind =
                Vec::from_iter(callees.iter().map(|it| self.behind(*it, depth - 1, known)));
            // Any of them may be the one that runs.
            if !behind.iter().any(BTreeSet::is_empty) {
                guards.extend(behind.into_iter().flatten());
            }
        }
        guards
    }

    fn behind(&self, callee: Placed<'a>, depth: usize, known: &mut Behind<'a>) -> BTreeSet<String> {
        let key = (callee.body.key(), depth);
        if !known.contains_key(&key) {
            let guards = match self.turns_away(callee.body) {
                true => BTreeSet::from([callee.path.to_string()]),
                false => self.guards(&callee.invocations, callee, depth, known),
            };
            known.insert(key, guards);
        }
        known[&key].clone()
    }
}

/// Whether an extractor only ever succeeds, and so at most hands a rule's answer on.
fn only_asks(body: &Body) -> bool {
    let makes = |names| {
        let is_it = |path: &[String]| is_among(&path[path.len() - 1], names);
        (body.invocations.iter()).any(|it| matches!(&it.target, Target::Path(path) if is_it(path)))
    };
    makes("Ok Success ok")
        && !makes("Err Error Failure Forward err")
        && !body.mentions.returns_early
}
