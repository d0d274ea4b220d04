//! Work that is handed on to where it has another caller's context, or none. Each warning has a file.

mod lazy_scope;
mod lost_context;
mod shared_result;
mod shared_thread;

use secure_core::__private::{FunctionPath, Warning};

use super::Judge;
use crate::finding::Finding;
use crate::source::{Body, HandoffKind, Placed, Work};

/// A warning's message and its help.
type Doubt = (String, &'static str);

impl<'a> Judge<'a> {
    pub(super) fn handoffs(&self, function: Placed<'a>) -> impl Iterator<Item = Finding> {
        let found = function.body.handoffs.iter().filter_map(move |handoff| {
            let work = Work(function, &handoff.work);
            let (warning, doubt) = self.handoff(handoff.kind, work);
            let (message, help) = doubt?;
            let found = Finding::warning(warning, &handoff.location, message, help);
            Some(found.at_level(self.strictness(work)))
        });
        found.chain(self.lazy_scopes(function))
    }

    fn handoff(&self, kind: HandoffKind, work: Work<'a>) -> (Warning, Option<Doubt>) {
        use Warning::{LostContext, SharedResult, SharedThread};
        match kind {
            HandoffKind::SyncScope => (SharedThread, self.open_scope(work)),
            HandoffKind::Parallel { is_in_scope: true } => (SharedThread, None),
            HandoffKind::Parallel { .. } => (SharedThread, self.unbound_job(work)),
            HandoffKind::Loader => (SharedResult, self.shared_loader(work.0.body)),
            HandoffKind::Worker => (SharedResult, self.shared_worker(work)),
            HandoffKind::KeptTask => (SharedResult, Some(shared_result::lasting_task())),
            HandoffKind::Kept => (SharedResult, self.kept_result(work)),
            HandoffKind::Upgrade => (LostContext, self.unbound_callback(work)),
        }
    }

    /// A guarded function that `work` calls with whatever context it finds.
    fn unbound_callee(&self, work: Work<'a>) -> Option<&FunctionPath> {
        (self.guarded_callee(work)).filter(|_| !work.1.binds_context())
    }
}
