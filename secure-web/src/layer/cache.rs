//! The providers' answers, for the caching period.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use foldhash::quality::RandomState;
use moka::ops::compute::Op;
use moka::policy::EvictionPolicy;
use moka::sync::Cache;
use tokio::sync::OnceCell;
use tokio::time::Instant;

use super::Config;
use super::identify::Known;
use crate::session::Fingerprint;
use crate::wrapper::AuthError;

/// A claim, and the mark of its last logout on any instance.
pub(super) type Key = (Fingerprint, Option<Box<str>>);

/// One call to a provider. It is in the cache from before it starts, so that other requests join
/// it, and so that a logout meanwhile is not undone when it ends.
struct Call {
    started: Instant,
    /// See [`Claimed::login`](super::identify::Claimed::login).
    login: Fingerprint,
    answer: OnceCell<Result<Known, AuthError>>,
}

pub(super) struct LoginCache {
    period: Duration,
    calls: Cache<Key, Arc<Call>, RandomState>,
}

impl LoginCache {
    pub fn new(config: &Config) -> Self {
        let calls = Cache::builder()
            .max_capacity(config.max_logins.into())
            .eviction_policy(EvictionPolicy::lru())
            .time_to_live(config.caching_period);
        Self {
            period: config.caching_period,
            calls: calls.build_with_hasher(RandomState::default()),
        }
    }

    pub fn is_on(&self) -> bool {
        !self.period.is_zero()
    }

    /// The cached answer, that of a call under way, or else that of `ask`.
    pub async fn get_or_ask<F>(
        &self,
        key: Key,
        login: Fingerprint,
        ask: impl FnOnce() -> F,
    ) -> Result<Known, AuthError>
    where
        F: Future<Output = Result<Known, AuthError>>,
    {
        let call = self.calls.get(&key).filter(|call| self.is_usable(call));
        let call = call.unwrap_or_else(|| self.join_or_start(&key, login));
        if let Some(Ok(known)) = call.answer.get() {
            return Ok(known.clone());
        }
        let answer = Box::pin(call.answer.get_or_init(ask)).await.clone();
        if answer.is_err() {
            self.calls.entry(key).and_compute_with(|entry| match entry {
                Some(entry) if Arc::ptr_eq(entry.value(), &call) => Op::Remove,
                _ => Op::Nop,
            });
        }
        answer
    }

    pub fn evict(&self, key: Key) {
        self.calls.entry(key).and_compute_with(|_| Op::Remove);
    }

    /// Evicts every claim of one login. It looks at each entry, so it is for a logout only.
    pub fn evict_login(&self, login: Fingerprint) {
        let keys = self.calls.iter().filter(|(_, call)| call.login == login);
        for key in Vec::from_iter(keys.map(|(key, _)| key)) {
            self.evict(Key::clone(&key));
        }
    }

    fn join_or_start(&self, key: &Key, login: Fingerprint) -> Arc<Call> {
        let mut call = Arc::new(Call {
            started: Instant::now(),
            login,
            answer: OnceCell::new(),
        });
        self.calls.entry_by_ref(key).and_compute_with(|entry| {
            match entry
                .map(|entry| entry.into_value())
                .filter(|other| self.is_usable(other))
            {
                Some(other) => {
                    call = other;
                    Op::Nop
                }
                None => Op::Put(call.clone()),
            }
        });
        call
    }

    /// The period runs from the start of the call, since the answer may be as old as that.
    fn is_usable(&self, call: &Call) -> bool {
        call.started.elapsed() < self.period
            && call.answer.get().is_none_or(|answer| {
                answer
                    .as_ref()
                    .is_ok_and(|known| known.expires_at.is_none_or(|end| SystemTime::now() < end))
            })
    }
}
