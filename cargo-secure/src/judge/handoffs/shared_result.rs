//! What is done as one caller, and serves the next.

use super::{Body, Doubt, Judge, Placed, Work};

/// What a function mentions if it serves one GraphQL request.
const SERVES: &str =
    "GraphQLBatchRequest GraphQLRequest Request execute execute_batch execute_stream with_data";

pub(super) fn lasting_task() -> Doubt {
    let message = "this task does every later job as the caller who started it";
    let help = "start it with `tokio::spawn`, send each caller's context along with the job, and run the job in its `scope`";
    (message.to_owned(), help)
}

impl<'a> Judge<'a> {
    pub(super) fn shared_loader(&self, body: &Body) -> Option<Doubt> {
        let message = "this loader runs a batch as whoever asks first, and gives the result to all";
        let help = "make one for each request: `request.data(DataLoader::new(..))`";
        (!self.is_per_request(body)).then(|| (message.to_owned(), help))
    }

    /// A socket's own task serves only the caller who opened it.
    pub(super) fn shared_worker(&self, work: Work<'a>) -> Option<Doubt> {
        (self.unbound_callee(work).is_some() && !work.0.mentions.has("WebSocket"))
            .then(lasting_task)
    }

    pub(super) fn kept_result(&self, work: Work<'a>) -> Option<Doubt> {
        if let Some(rule) = self.asked_rule(work) {
            let message = format!("what the rule `{rule}` says of one caller is kept for the next");
            return Some((message, "ask the rule on each call, outside the cache"));
        }
        let guarded = (self.unbound_callee(work)).filter(|_| !self.is_checked_first(work))?;
        let message = format!(
            "what `{guarded}` gives to one caller is kept for the next, who is not checked"
        );
        let help = "keep the result inside the guarded function, behind its check";
        Some((message, help))
    }

    /// Whether the function, or else each that calls it, serves one request and builds no schema.
    fn is_per_request(&self, body: &Body) -> bool {
        let builds = |body: &Body| body.mentions.has_path("Schema", "build");
        let serves = |body: &Body| !builds(body) && body.mentions.has_any(SERVES);
        let is_it = |callee: &Placed<'_>| callee.key() == body.key();
        let calls_it = |it: &&Placed<'a>| self.callees.mentioned(it.work()).iter().any(is_it);
        let mut callers = self.callees.all.iter().filter(calls_it).peekable();
        serves(body) || (!builds(body) && callers.peek().is_some() && callers.all(|it| serves(it)))
    }
}
