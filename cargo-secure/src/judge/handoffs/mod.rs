//! Work that is handed on to where it has another caller's context, or none. Each warning has a file.

mod lazy_scope;
mod lost_context;
mod shared_result;
mod shared_thread;

use secure_core::__private::{FunctionPath, Warning};

use super::Calls;
use crate::finding::{Finding, Kind};
use crate::source::{Body, Callees, Handoff, HandoffKind, Mentions, Placed};

/// A warning's message and its help.
type Doubt = (String, &'static str);

pub(crate) struct Handoffs<'a> {
    pub calls: &'a Calls<'a>,
    pub callees: &'a Callees<'a>,
}

impl<'a> Handoffs<'a> {
    pub fn findings(
        &self,
        function @ Placed { body, .. }: Placed<'a>,
    ) -> impl Iterator<Item = Finding> {
        let found = body.handoffs.iter().filter_map(|handoff| {
            let (warning, doubt) = self.judge(body, handoff);
            let (message, help) = doubt?;
            Some(Finding::new(
                Kind::Warning(warning),
                &handoff.location,
                message,
                help,
            ))
        });
        found.chain(self.lazy_scopes(function))
    }

    fn judge(&self, body: &Body, Handoff { kind, work, .. }: &Handoff) -> (Warning, Option<Doubt>) {
        use Warning::{LostContext, SharedResult, SharedThread};
        match *kind {
            HandoffKind::SyncScope => (SharedThread, self.open_scope(body, work)),
            HandoffKind::Parallel { is_in_scope: true } => (SharedThread, None),
            HandoffKind::Parallel { .. } => (SharedThread, self.unbound_job(work)),
            HandoffKind::Loader => (SharedResult, self.shared_loader(body)),
            HandoffKind::Worker => (SharedResult, self.shared_worker(body, work)),
            HandoffKind::Kept {
                spawns_as_caller: true,
            } => (SharedResult, Some(shared_result::lasting_task())),
            HandoffKind::Kept { .. } => (SharedResult, self.kept_result(body, work)),
            HandoffKind::Upgrade => (LostContext, self.unbound_callback(work)),
        }
    }

    /// A guarded function that `work` calls with whatever context it finds.
    fn guarded(&self, work: &Mentions) -> Option<&FunctionPath> {
        (self.calls.guarded_callee(work)).filter(|_| !work.binds_context())
    }
}
