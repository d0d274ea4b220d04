//! Stops asking a store that does not answer.
//!
//! A store's client keeps each command that was given up on, and sends them all when the store wakes.

use std::future::ready;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio::runtime::Handle;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::Id;
use tower_sessions_core::session_store::{Error, Result};

use crate::auth::STORE_TIMEOUT;
use crate::deadline;

const BETWEEN_PROBES: Duration = Duration::from_secs(1);

pub(super) struct Breaker {
    store: Arc<dyn SessionStore>,
    /// How long a call may take, and how long the store may answer nothing before it is left alone.
    limit: Duration,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    last_answer: Option<Instant>,
    silence: Option<Silence>,
}

/// A call has been given up on, and nothing has been answered since.
struct Silence {
    since: Instant,
    /// It ends when the store answers it.
    probe: JoinHandle<()>,
}

impl Drop for Silence {
    fn drop(&mut self) {
        self.probe.abort();
    }
}

impl State {
    fn silent_for(&self) -> Option<Duration> {
        let silence = self.silence.as_ref()?;
        (!silence.probe.is_finished()).then(|| silence.since.elapsed())
    }
}

/// A call on its way. A client that hangs up drops it too, with no time-out.
struct Call<'a> {
    breaker: &'a Breaker,
    began: Instant,
    is_answered: bool,
}

impl Drop for Call<'_> {
    fn drop(&mut self) {
        let Breaker { store, limit, .. } = self.breaker;
        let mut state = self.breaker.state();
        if self.is_answered {
            (state.last_answer, state.silence) = (Some(Instant::now()), None);
        } else if let (None, Ok(runtime)) = (state.silent_for(), Handle::try_current()) {
            state.silence = Some(Silence {
                since: self.began.max(state.last_answer.unwrap_or(self.began)),
                probe: runtime.spawn(probe(store.clone(), *limit)),
            });
        }
    }
}

impl Breaker {
    pub fn new(store: Arc<dyn SessionStore>, limit: Duration) -> Self {
        let state = Mutex::default();
        Self {
            store,
            limit,
            state,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn call<'a, T, F: Future<Output = Result<T>>>(
        &'a self,
        ask: impl FnOnce(&'a dyn SessionStore) -> F,
    ) -> Result<T> {
        let late = || Error::Backend(STORE_TIMEOUT.to_owned());
        let (end, began) = (deadline::end(self.limit), Instant::now());
        if end <= began || self.state().silent_for() >= Some(self.limit) {
            return Err(late());
        }
        let mut call = Call {
            breaker: self,
            began,
            is_answered: false,
        };
        let answer = timeout_at(end, ask(&*self.store)).await;
        call.is_answered = answer.is_ok();
        answer.map_err(|_| late())?
    }
}

/// Reads an id that nobody has until the store answers. The reads overlap, since it may only be slow.
async fn probe(store: Arc<dyn SessionStore>, limit: Duration) {
    let read = move |()| {
        let store = store.clone();
        async move { timeout(limit, store.load(&Id::default())).await.is_ok() }
    };
    let ticks = stream::iter([()]).chain(stream::repeat(BETWEEN_PROBES).then(sleep));
    ticks
        .map(read)
        .buffer_unordered(usize::MAX)
        .any(ready)
        .await;
}
