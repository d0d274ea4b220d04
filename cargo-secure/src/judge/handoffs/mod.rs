//! Work that is handed on to where it has another caller's context, or none. Each warning has a file.

mod lazy_scope;
mod lost_context;
mod shared_result;
mod shared_thread;

use secure_core::__private::{FunctionPath, Warning};

use super::Calls;
use crate::finding::Finding;
use crate::source::{Body, HandoffKind, Placed, Work};

/// A warning's message and its help.
type Doubt = (String, &'static str);

pub(crate) struct Handoffs<'a> {
    pub calls: &'a Calls<'a>,
}

impl<'a> Handoffs<'a> {
    pub fn findings(&self, function: Placed<'a>) -> impl Iterator<Item = Finding> {
        let found = function.body.handoffs.iter().filter_map(move |handoff| {
            let work = function.part(&handoff.work);
            let (warning, doubt) = self.judge(handoff.kind, work);
            let (message, help) = doubt?;
            let found = Finding::warning(warning, &handoff.location, message, help);
            Some(found.at_level(self.calls.strictness(work)))
        });
        found.chain(self.lazy_scopes(function))
    }

    fn judge(&self, kind: HandoffKind, work: Work<'a>) -> (Warning, Option<Doubt>) {
        use Warning::{LostContext, SharedResult, SharedThread};
        match kind {
            HandoffKind::SyncScope => (SharedThread, self.open_scope(work)),
            HandoffKind::Parallel { is_in_scope: true } => (SharedThread, None),
            HandoffKind::Parallel { .. } => (SharedThread, self.unbound_job(work)),
            HandoffKind::Loader => (SharedResult, self.shared_loader(work.within.body)),
            HandoffKind::Worker => (SharedResult, self.shared_worker(work)),
            HandoffKind::KeptTask => (SharedResult, Some(shared_result::lasting_task())),
            HandoffKind::Kept => (SharedResult, self.kept_result(work)),
            HandoffKind::Upgrade => (LostContext, self.unbound_callback(work)),
        }
    }

    /// A guarded function that `work` calls with whatever context it finds.
    fn guarded(&self, work: Work<'a>) -> Option<&FunctionPath> {
        (self.calls.guarded_callee(work)).filter(|_| !work.binds_context())
    }
}
