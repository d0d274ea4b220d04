//! A scope that returns guarded work, which then runs as whoever calls outside it.

use secure_core::__private::Warning;

use super::{Finding, Judge, Work};
use crate::source::{Placed, Unfinished};

/// What a function returns is followed through this many others.
const MAX_DEPTH: usize = 4;

impl<'a> Judge<'a> {
    pub(super) fn lazy_scopes(&self, function: Placed<'a>) -> impl Iterator<Item = Finding> {
        function.body.scopes.iter().filter_map(move |(at, returned)| {
            let guarded = self.left_to_check(returned, function, MAX_DEPTH)?;
            let message = format!(
                "this scope ends before what it returns comes to `{guarded}`, which then checks the caller outside it"
            );
            let help = "finish the work inside: `.await` a future within `scope`, and `collect` an iterator";
            Some(Finding::warning(Warning::LazyScope, at, message, help))
        })
    }

    /// A guarded function or a named rule that is asked only once `work` is taken up.
    fn left_to_check(
        &self,
        work: &'a Unfinished,
        within: Placed<'a>,
        depth: usize,
    ) -> Option<String> {
        let calls = work.calls.iter().filter(|_| depth > 0);
        let mut callees = calls.flat_map(|call| self.callees.of(call, within));
        self.check_in(Work(within, &work.later)).or_else(|| {
            callees.find_map(|callee @ Placed { body, .. }| match &body.returned {
                _ if body.is_async && self.is_guarded(body) => Some(body.path.to_string()),
                Some(returned) => self.left_to_check(returned, callee, depth - 1),
                None => self.check_in(callee.work()),
            })
        })
    }

    fn check_in(&self, work: Work<'a>) -> Option<String> {
        let guarded = self.unbound_callee(work).map(ToString::to_string);
        guarded.or_else(|| self.asked_rule(work))
    }
}
