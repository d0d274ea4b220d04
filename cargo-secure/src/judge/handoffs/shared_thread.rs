//! A scope that is open on a thread that runs other callers' jobs.

use super::{Body, Doubt, HandoffKind, Judge, Placed, Work};

impl<'a> Judge<'a> {
    pub(super) fn unbound_job(&self, work: Work<'a>) -> Option<Doubt> {
        let guarded = self.unbound_callee(work)?;
        let message =
            format!("this job calls `{guarded}` with the context that its thread happens to have");
        let help = "bind it with `propagate_fn(..)`, outside the closure that rayon runs";
        Some((message, help))
    }

    pub(super) fn open_scope(&self, work: Work<'a>) -> Option<Doubt> {
        // A runtime's handle runs no other task while it blocks.
        let (message, help) = if work.1.has("block_on")
            && !work.1.has_path("Handle", "current")
            && !work.1.has("handle")
        {
            (
                "an executor runs inside this scope, so its other tasks run as this caller",
                "write `block_on(context.scope(future))`",
            )
        } else if self.waits_for_rayon(work) {
            (
                "this scope waits for rayon, whose thread may meanwhile run another caller's job as this caller",
                "wrap each closure that rayon runs in `propagate_fn(..)`",
            )
        } else {
            return None;
        };
        Some((message.to_owned(), help))
    }

    fn waits_for_rayon(&self, work: Work<'a>) -> bool {
        let kinds = |body: &Body| Vec::from_iter(body.handoffs.iter().map(|handoff| handoff.kind));
        let has_bare_job = |callee: Placed<'a>| {
            kinds(callee.body).contains(&HandoffKind::Parallel { is_in_scope: false })
        };
        let is_here = work.1.iter().any(|mention| mention.is_rayons())
            && kinds(work.0.body).contains(&HandoffKind::Parallel { is_in_scope: true });
        is_here || self.reach(work, has_bare_job).is_some()
    }
}
