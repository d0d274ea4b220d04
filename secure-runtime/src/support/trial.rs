//! A rule that is asked and logged, and never obeyed.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::Poll;

use super::answers::{Answer, Passed, Verdict};
use crate::audit::{self, Resource};
use crate::outcome::Outcome;
use crate::pending::Pending;
use crate::registry::{REGISTRY, Site};
use crate::trail::Trail;
use crate::{AccessDenied, DenialKind, SecurityContext};

/// What kept a trial from being decided.
#[derive(Clone, Copy, Debug)]
pub enum Undecided {
    Predicate,
    Database,
    Panic,
}

impl Undecided {
    fn cause(self) -> &'static str {
        match self {
            Self::Predicate => "predicate",
            Self::Database => "database",
            Self::Panic => "panic",
        }
    }
}

type Tried = Result<Outcome, Undecided>;

/// The error is the application's, and may hold anything, so it is dropped.
#[diagnostic::do_not_recommend]
impl<P: Passed, E> Verdict<Undecided> for Result<P, E> {
    type Rule = P::Rule;

    fn split(self) -> Result<Answer<P::Rule>, Undecided> {
        self.map(P::passed).map_err(|_| Undecided::Predicate)
    }
}

/// A pool, whose failures do not reach the function's own statements. rustc infers `How`.
pub trait Pooled<How> {}

#[diagnostic::on_unimplemented(
    message = "a trial can ask a table only through a pool",
    label = "this needs a table, and `db` is no pool",
    note = "a failed statement would abort the function's transaction: give `db` a pool, as in `db = \"#self.pool\"`"
)]
pub trait ServesTrial<Decision, How> {}

#[diagnostic::do_not_recommend]
impl<D> ServesTrial<Outcome, ()> for D {}

#[diagnostic::do_not_recommend]
impl<How, D: Pooled<How>> ServesTrial<Pending, How> for D {}

/// Gives `decision` back, if a trial may ask `db` about it. It comes first, or rustc would infer it from `db`.
#[inline]
pub fn served<T, How>(decision: T, _db: &impl ServesTrial<T, How>) -> T {
    decision
}

/// What `trial` gives, unless it panics.
pub async fn contained(trial: impl Future<Output = Tried>) -> Tried {
    let mut trial = pin!(trial);
    poll_fn(|cx| {
        catch_unwind(AssertUnwindSafe(|| trial.as_mut().poll(cx)))
            .unwrap_or(Poll::Ready(Err(Undecided::Panic)))
    })
    .await
}

impl Site {
    /// Asks a trial that does not await.
    #[inline]
    pub fn try_now(&self, rule: impl FnOnce(&SecurityContext) -> Tried) -> Tried {
        catch_unwind(AssertUnwindSafe(|| {
            self.settle(|context| rule(context).map(Outcome::settled))
        }))
        .unwrap_or(Some(Err(Undecided::Panic)))
        .unwrap_or(Ok(Outcome::UNKNOWN))
    }

    /// Records a trial that has not allowed.
    #[inline]
    pub fn tried(&self, tried: Tried, resource: impl Resource) {
        if !tried.is_ok_and(|outcome| outcome.is(true)) {
            self.record_trial(tried, &{ resource });
        }
    }

    #[cold]
    fn record_trial(&self, tried: Tried, resource: &dyn Resource) {
        let Some(resolved) = self.resolved() else {
            return;
        };
        let (function, rule) = (&resolved.function, resolved.trial.as_ref());
        let (reason, trail) = tried.map_or((None, Trail::EMPTY), |it| (it.reason(), it.trail()));
        let denial = AccessDenied::of(
            DenialKind::of_caller(),
            Some(function),
            rule,
            REGISTRY.reason(reason),
            trail,
        );
        audit::would_deny(
            function.path(),
            &denial,
            tried.err().map(Undecided::cause),
            resource,
        );
    }
}
