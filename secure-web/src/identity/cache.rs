//! The providers' answers, for the caching period.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use futures_util::FutureExt;
use secure_core::__private::weight_of;
use tokio::sync::OnceCell;
use tokio::time::Instant;

use super::claimed::Digest;
use super::provider::{Known, in_time};
use crate::auth::AuthError;
use crate::bounded::{BoundedMap, Kept};
use crate::session::{Fingerprint, Mark};
use crate::settings::Config;

/// The bytes of an entry and its context, with what the allocator adds.
const OVERHEAD: usize = 1024;

/// One call to a provider. It is in the cache from before it starts, so that other requests join
/// it, and so that a logout meanwhile is not undone when it ends.
struct Call {
    /// The period runs from the start of the call, since the answer may be as old as that.
    ends: Instant,
    login_id: Option<Fingerprint>,
    /// What a shared store said of the login when the call began.
    asked_under: Mark,
    /// With the mark that it holds under.
    answer: OnceCell<Result<(Known, Mark), AuthError>>,
}

impl Call {
    #[inline]
    fn known_under(&self, mark: &Mark) -> Option<&Known> {
        let (known, own) = self.answer.get()?.as_ref().ok()?;
        (own == mark && !matches!(mark, Mark::Missing)).then_some(known)
    }

    fn weight(&self) -> usize {
        let Some(Ok((known, _))) = self.answer.get() else {
            return 0;
        };
        OVERHEAD + weight_of(known.context.authentication()) + known.attached_bytes
    }
}

impl Kept for Arc<Call> {
    type Holder = ();

    fn holder(&self) -> Option<()> {
        None
    }

    fn is_over(&self) -> bool {
        let is_good =
            |(known, _): &(Known, Mark)| known.expires_at.is_none_or(|end| SystemTime::now() < end);
        Instant::now() >= self.ends
            || (self.answer.get()).is_some_and(|answer| !answer.as_ref().is_ok_and(is_good))
    }
}

pub(super) struct LoginCache {
    period: Duration,
    timeout: Duration,
    calls: BoundedMap<Digest, Arc<Call>>,
    max_bytes: usize,
    /// No less than the calls hold, since what leaves is counted only when this passes `max_bytes`.
    bytes: Mutex<usize>,
}

impl LoginCache {
    pub fn new(config: &Config) -> Self {
        Self {
            period: config.caching_period,
            timeout: config.provider_timeout,
            calls: BoundedMap::new(config.max_logins),
            max_bytes: config.cache_bytes(),
            bytes: Mutex::default(),
        }
    }

    pub fn period(&self) -> Duration {
        self.period
    }

    #[inline]
    pub fn get(&self, digest: Digest, mark: &Mark) -> Option<Known> {
        self.calls.read(&digest, |call| {
            call.known_under(mark).filter(|_| !call.is_over()).cloned()
        })
    }

    /// The answer of a call that is under way or has just ended, or else that of `ask`.
    pub async fn join_or_ask(
        &self,
        digest: Digest,
        login_id: Option<Fingerprint>,
        mark: Mark,
        ask: impl Future<Output = Result<(Known, Mark), AuthError>>,
    ) -> Result<Known, AuthError> {
        let new = Arc::new(Call {
            ends: Instant::now() + self.period,
            login_id,
            asked_under: mark.clone(),
            answer: OnceCell::new(),
        });
        let is_usable = |call: &Arc<Call>| {
            let is_under_way = !call.answer.initialized() && call.asked_under == mark;
            (is_under_way || call.known_under(&mark).is_some()) && !call.is_over()
        };
        let call = self.calls.keep_or_insert(digest, is_usable, new);
        let mut has_asked = false;
        let asking = call.answer.get_or_init(|| {
            has_asked = true;
            ask
        });
        // Another request's call may have more time left than this one has.
        let answer = in_time(self.timeout, asking.map(Ok)).await?.clone();
        if has_asked {
            self.count(call.weight());
        }
        if answer.is_err() {
            self.calls
                .remove_if(&digest, |kept| Arc::ptr_eq(kept, &call));
        }
        answer.map(|(known, _)| known)
    }

    fn count(&self, added: usize) {
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        *bytes += added;
        if *bytes > self.max_bytes {
            *bytes = (self.calls).trim(self.max_bytes - self.max_bytes / 32, |call| call.weight());
        }
    }

    /// Evicts a claim, and every other of its login.
    pub fn evict(&self, digest: Digest, login_id: Option<Fingerprint>) {
        self.calls.remove_if(&digest, |_| true);
        if login_id.is_some() {
            self.calls.remove_all(|call| call.login_id == login_id);
        }
    }
}
