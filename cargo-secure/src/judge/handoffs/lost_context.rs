//! A callback that runs guarded functions with no context.

use super::{Doubt, Judge, Work};

impl<'a> Judge<'a> {
    pub(super) fn unbound_callback(&self, work: Work<'a>) -> Option<Doubt> {
        let guarded = self.unbound_callee(work)?;
        let message = format!("this callback has no context, so `{guarded}` denies it");
        Some((message, "write `on_upgrade(propagate_callback(..))`"))
    }
}
