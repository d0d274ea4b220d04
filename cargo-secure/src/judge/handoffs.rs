//! Warns of work that is handed on to where it has another caller's context, none, or no guard.

use std::collections::{HashMap, HashSet};

use secure_core::__private::{FunctionPath, Policy, Visibility, Warning};
use secure_core::Location;

use crate::finding::{Finding, Kind};
use crate::source::{Body, Handoff, HandoffKind, Mentions, Standing, Unguarded};

pub(crate) struct Handoffs<'a> {
    policy: &'a Policy,
    by_name: HashMap<&'a str, Vec<&'a Body>>,
    /// The place and the name of each function with a rule that can refuse.
    guarded: HashSet<(&'a Location, &'a str)>,
    constructors: HashSet<(&'a Location, &'a str)>,
}

impl<'a> Handoffs<'a> {
    pub fn new(policy: &'a Policy, bodies: &[&'a Body], unguarded: &[&'a Unguarded]) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for body in bodies {
            by_name
                .entry(body.path.name.as_str())
                .or_default()
                .push(*body);
        }
        let guarded = policy
            .functions
            .iter()
            .filter(|function| !policy.is_open(function));
        let returns_self = unguarded
            .iter()
            .filter(|function| matches!(function.standing, Standing::Constructor { .. }));
        Self {
            policy,
            by_name,
            guarded: guarded
                .map(|function| (&function.location, &*function.path.name))
                .collect(),
            constructors: returns_self
                .map(|function| (&function.location, &*function.path.name))
                .collect(),
        }
    }

    pub fn findings(&self, body: &Body) -> impl Iterator<Item = Finding> {
        body.handoffs.iter().filter_map(|handoff| {
            let (warning, message, help) = self.judge(body, handoff)?;
            Some(Finding::new(
                Kind::Warning(warning),
                &handoff.location,
                message,
                help,
            ))
        })
    }

    fn judge(
        &self,
        body: &Body,
        Handoff { kind, work, .. }: &Handoff,
    ) -> Option<(Warning, String, &'static str)> {
        const WRAP_JOBS: &str = "wrap each closure that rayon runs in `propagate_fn(..)`";
        Some(match *kind {
            HandoffKind::SyncScope if work.has("block_on") && !work.has_path("Handle", "current") && !work.has("handle") => (
                Warning::SharedThread,
                "an executor runs inside this scope, so its other tasks run as this caller".to_owned(),
                "write `block_on(context.scope(future))`",
            ),
            HandoffKind::SyncScope if self.waits_for_rayon(body, work) => (
                Warning::SharedThread,
                "this scope waits for rayon, whose thread may meanwhile run another caller's job as this caller".to_owned(),
                WRAP_JOBS,
            ),
            HandoffKind::Parallel { is_in_scope: false } => (
                Warning::SharedThread,
                format!("this job calls `{}` with the context that its thread happens to have", self.guarded_callee(work)?),
                WRAP_JOBS,
            ),
            HandoffKind::Loader if !self.is_per_request(body) => (
                Warning::SharedResult,
                "this loader runs a batch as whoever asks first, and gives the result to all".to_owned(),
                "make one for each request: `request.data(DataLoader::new(..))`",
            ),
            HandoffKind::Kept { spawns_as_caller: true } => (
                Warning::SharedResult,
                "this task is started once, and keeps the context of whoever comes first".to_owned(),
                "start it with `tokio::spawn`, and send each caller's context along with the job",
            ),
            HandoffKind::Kept { .. } if !work.binds_context() => (
                Warning::SharedResult,
                format!("what `{}` gives to one caller is kept for the next, who is not checked", self.guarded_callee(work)?),
                "keep the result inside the guarded function, behind its check",
            ),
            HandoffKind::Upgrade if !work.binds_context() => (
                Warning::LostContext,
                format!("this callback has no context, so `{}` denies it", self.guarded_callee(work)?),
                "write `on_upgrade(propagate_callback(..))`",
            ),
            HandoffKind::Route { is_closure, is_under_rule } if is_under_rule || self.is_under_pointcut(body) => {
                let handler = match is_closure {
                    true if self.guarded_callee(work).is_none() => "a closure".to_owned(),
                    true => return None,
                    false => {
                        let mut named = self.callees(work);
                        let constructor = named.find(|callee| self.constructors.contains(&key(callee)))?;
                        format!("`{}`, which passes for a constructor,", constructor.path)
                    }
                };
                (
                    Warning::OpenRoute,
                    format!("{handler} serves this route, and the rule of the functions around it does not apply"),
                    "make it a function with #[secured] that returns a `Result`",
                )
            }
            _ => return None,
        })
    }

    fn callees(&self, work: &Mentions) -> impl Iterator<Item = &'a Body> {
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

    /// The first function that `work` leads to and that `is_wanted`. One that sets a context of
    /// its own leads no further.
    fn reach(&self, work: &Mentions, is_wanted: impl Fn(&Body) -> bool) -> Option<&'a Body> {
        let (mut queue, mut seen) = (Vec::from_iter(self.callees(work)), HashSet::new());
        while let Some(body) = queue.pop() {
            if is_wanted(body) {
                return Some(body);
            }
            if seen.insert(key(body)) && !body.mentions.binds_context() {
                queue.extend(self.callees(&body.mentions));
            }
        }
        None
    }

    fn guarded_callee(&self, work: &Mentions) -> Option<&FunctionPath> {
        self.reach(work, |body| self.guarded.contains(&key(body)))
            .map(|body| &body.path)
    }

    fn waits_for_rayon(&self, body: &Body, work: &Mentions) -> bool {
        let has = |body: &Body, is_it: fn(HandoffKind) -> bool| {
            body.handoffs.iter().any(|handoff| is_it(handoff.kind))
        };
        let is_here = work.iter().any(|mention| mention.is_rayons());
        (is_here
            && has(body, |kind| {
                kind == HandoffKind::Parallel { is_in_scope: true }
            }))
            || self
                .reach(work, |callee| {
                    has(callee, |kind| matches!(kind, HandoffKind::Parallel { .. }))
                })
                .is_some()
    }

    /// Whether the function, or else each that calls it, serves one request and builds no schema.
    fn is_per_request(&self, body: &Body) -> bool {
        let serves = |Body { mentions, .. }: &Body| {
            let signs = [
                "GraphQLRequest",
                "GraphQLBatchRequest",
                "Request",
                "execute",
                "execute_batch",
                "execute_stream",
                "with_data",
            ];
            signs.iter().any(|sign| mentions.has(sign)) && !mentions.has_path("Schema", "build")
        };
        if body.mentions.has_path("Schema", "build") {
            return false;
        }
        let all = self.by_name.values().flatten();
        let mut callers = all
            .filter(|other| {
                self.callees(&other.mentions)
                    .any(|callee| key(callee) == key(body))
            })
            .peekable();
        serves(body) || (callers.peek().is_some() && callers.all(|caller| serves(caller)))
    }

    fn is_under_pointcut(&self, body: &Body) -> bool {
        let closure = FunctionPath {
            name: "?".to_owned(),
            visibility: Visibility::Public,
            ..body.path.clone()
        };
        let mut winners = self
            .policy
            .groups
            .iter()
            .filter_map(|group| group.winner(&closure));
        winners.any(|entry| !entry.is_open())
    }
}

fn key(body: &Body) -> (&Location, &str) {
    (&body.location, &body.path.name)
}
