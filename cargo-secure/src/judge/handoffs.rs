//! Warns of work that is handed on to where it has another caller's context, or none.

use secure_core::__private::Warning;

use super::Calls;
use crate::finding::{Finding, Kind};
use crate::source::{Body, Handoff, HandoffKind, Mentions};

/// What a function mentions if it serves one GraphQL request.
const SERVES: &str =
    "GraphQLBatchRequest GraphQLRequest Request execute execute_batch execute_stream with_data";

/// A warning, its message and its help.
type Doubt = (Warning, String, &'static str);

pub(crate) struct Handoffs<'a> {
    pub calls: &'a Calls<'a>,
}

impl Handoffs<'_> {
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
                    "bind it with `propagate_fn(..)`, outside the closure that rayon runs",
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
            HandoffKind::Kept { .. } if let Some(rule) = self.calls.asked_rule(work) => {
                let message =
                    format!("what the rule `{rule}` says of one caller is kept for the next");
                let help = "ask the rule on each call, outside the cache";
                Some((Warning::SharedResult, message, help))
            }
            HandoffKind::Kept { .. } if self.calls.is_checked_first(body, work) => None,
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
}
