//! Warns of work that is handed on to where it has another caller's context, none, or no guard.

use std::collections::HashMap;

use secure_core::__private::{FunctionPath, Policy, Visibility, Warning};
use secure_core::Location;

use super::Calls;
use crate::finding::{Finding, Kind};
use crate::source::{Body, Handoff, HandoffKind, Mentions, Standing, Unguarded};

/// What a function mentions if it serves one GraphQL request.
const SERVES: &str =
    "GraphQLBatchRequest GraphQLRequest Request execute execute_batch execute_stream with_data";

/// A warning, its message and its help.
type Doubt = (Warning, String, &'static str);

pub(crate) struct Handoffs<'a> {
    policy: &'a Policy,
    calls: &'a Calls<'a>,
    /// Whether each function that returns `Self` is under a block's rule.
    constructors: HashMap<(&'a Location, &'a str), bool>,
}

impl<'a> Handoffs<'a> {
    pub fn new(policy: &'a Policy, calls: &'a Calls<'a>, unguarded: &[&'a Unguarded]) -> Self {
        let returns_self = unguarded
            .iter()
            .filter(|function| matches!(function.standing, Standing::Constructor { .. }));
        let constructors = returns_self.map(|function| {
            (
                (&function.location, &*function.path.name),
                function.is_under_rule,
            )
        });
        Self {
            policy,
            calls,
            constructors: constructors.collect(),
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

    fn judge(&self, body: &Body, Handoff { kind, work, .. }: &Handoff) -> Option<Doubt> {
        let guarded = || {
            self.calls
                .guarded_callee(work)
                .filter(|_| !work.binds_context())
        };
        match *kind {
            HandoffKind::SyncScope => self.open_scope(body, work),
            HandoffKind::Parallel { is_in_scope: true } => None,
            HandoffKind::Parallel { .. } => {
                let message = format!(
                    "this job calls `{}` with the context that its thread happens to have",
                    guarded()?
                );
                Some((
                    Warning::SharedThread,
                    message,
                    "wrap it in `propagate_fn(..)`",
                ))
            }
            HandoffKind::Loader => (!self.is_per_request(body)).then(|| {
                let message =
                    "this loader runs a batch as whoever asks first, and gives the result to all";
                let help = "make one for each request: `request.data(DataLoader::new(..))`";
                (Warning::SharedResult, message.to_owned(), help)
            }),
            // A socket's own task serves only the caller who opened it.
            HandoffKind::Worker if guarded().is_none() || body.mentions.has("WebSocket") => None,
            HandoffKind::Worker
            | HandoffKind::Kept {
                spawns_as_caller: true,
            } => {
                let message = "this task does every later job as the caller who started it";
                let help = "start it with `tokio::spawn`, send each caller's context along with the job, and run the job in its `scope`";
                Some((Warning::SharedResult, message.to_owned(), help))
            }
            HandoffKind::Kept { .. } => {
                let message = format!(
                    "what `{}` gives to one caller is kept for the next, who is not checked",
                    guarded()?
                );
                Some((
                    Warning::SharedResult,
                    message,
                    "keep the result inside the guarded function, behind its check",
                ))
            }
            HandoffKind::Upgrade => {
                let message = format!(
                    "this callback has no context, so `{}` denies it",
                    guarded()?
                );
                Some((
                    Warning::LostContext,
                    message,
                    "write `on_upgrade(propagate_callback(..))`",
                ))
            }
            HandoffKind::Route {
                is_closure,
                is_under_rule,
            } => {
                let handler = if is_closure {
                    let is_covered = is_under_rule || self.is_under_pointcut(&body.path);
                    (is_covered && guarded().is_none()).then(|| "a closure".to_owned())?
                } else {
                    format!(
                        "`{}`, which passes for a constructor,",
                        self.covered_constructor(work)?
                    )
                };
                let message = format!(
                    "{handler} serves this route, and the rule of the functions around it does not apply"
                );
                Some((
                    Warning::OpenRoute,
                    message,
                    "make it a function with #[secured] that returns a `Result`",
                ))
            }
        }
    }

    fn open_scope(&self, body: &Body, work: &Mentions) -> Option<Doubt> {
        // A runtime's handle runs no other task while it blocks.
        let (message, help) = if work.has("block_on")
            && !work.has_path("Handle", "current")
            && !work.has("handle")
        {
            (
                "an executor runs inside this scope, so its other tasks run as this caller",
                "write `block_on(context.scope(future))`",
            )
        } else if self.waits_for_rayon(body, work) {
            (
                "this scope waits for rayon, whose thread may meanwhile run another caller's job as this caller",
                "wrap each closure that rayon runs in `propagate_fn(..)`",
            )
        } else {
            return None;
        };
        Some((Warning::SharedThread, message.to_owned(), help))
    }

    fn waits_for_rayon(&self, body: &Body, work: &Mentions) -> bool {
        let kinds = |body: &Body| Vec::from_iter(body.handoffs.iter().map(|handoff| handoff.kind));
        let has_bare_job =
            |callee: &Body| kinds(callee).contains(&HandoffKind::Parallel { is_in_scope: false });
        let is_here = work.iter().any(|mention| mention.is_rayons())
            && kinds(body).contains(&HandoffKind::Parallel { is_in_scope: true });
        is_here || self.calls.reach(work, has_bare_job).is_some()
    }

    /// Whether the function, or else each that calls it, serves one request and builds no schema.
    fn is_per_request(&self, body: &Body) -> bool {
        let builds = |body: &Body| body.mentions.has_path("Schema", "build");
        let serves =
            |body: &Body| !builds(body) && SERVES.split(' ').any(|sign| body.mentions.has(sign));
        let mut callers = self.calls.callers(body).peekable();
        serves(body) || (!builds(body) && callers.peek().is_some() && callers.all(serves))
    }

    fn covered_constructor(&self, work: &Mentions) -> Option<&FunctionPath> {
        let covered = self.calls.callees(work).find(|callee| {
            let is_under_rule = self.constructors.get(&callee.key());
            is_under_rule
                .is_some_and(|is_under_rule| *is_under_rule || self.is_under_pointcut(&callee.path))
        });
        covered.map(|callee| &callee.path)
    }

    /// Whether a pointcut that can refuse covers any function beside this one.
    fn is_under_pointcut(&self, path: &FunctionPath) -> bool {
        let beside = FunctionPath {
            name: "?".to_owned(),
            visibility: Visibility::Public,
            ..path.clone()
        };
        let mut winners = self
            .policy
            .groups
            .iter()
            .filter_map(|group| group.winner(&beside));
        winners.any(|entry| !entry.is_open())
    }
}
