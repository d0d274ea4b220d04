//! The logouts that this instance has written to a shared store. A store that restarts from a snapshot
//! has lost some, and has their sessions again.
//!
//! After its logouts the instance writes a seal, a note of its own. If that is gone, it writes them again.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt, stream};
use serde_json::Value;
use time::OffsetDateTime;
use tokio::task::JoinHandle;
use tower_sessions_core::session::Id;
use tower_sessions_core::session_store::Result;

use super::record::Fingerprint;
use super::shared::{NOTE_KEY, Note, Shared};
use crate::bounded::{BoundedMap, Kept};

const BETWEEN_CHECKS: Duration = Duration::from_secs(1);

/// How many notes are written again at once.
const AT_ONCE: usize = 16;

/// The holder of what anyone can cause, which goes first when the journal is full.
const ANYONE: Fingerprint = Fingerprint([0; 32]);

pub(super) struct Journal {
    pub shared: Shared,
    entries: BoundedMap<Id, Arc<Entry>>,
    watcher: Mutex<Option<JoinHandle<()>>>,
}

/// What a note says of a logout.
pub(super) enum Written {
    /// That an id has ended. With the user whose session it was.
    Ending(Value, Option<Fingerprint>),
    /// When a provider has ended logins. A later time says as much.
    Time(u64),
    /// A cached login's new mark. Any that the login has never had says as much.
    Mark(String),
}

struct Entry {
    note: Note,
    written: Written,
    end: OffsetDateTime,
    is_sealed: AtomicBool,
}

impl Entry {
    /// What to write, if `stored` does not show the logout.
    fn mending(&self, stored: Option<&Value>) -> Option<Value> {
        match &self.written {
            Written::Ending(ending, _) => stored.is_none().then(|| ending.clone()),
            Written::Time(at) => (stored.and_then(Value::as_u64) < Some(*at)).then(|| (*at).into()),
            Written::Mark(mark) => {
                (stored.is_some_and(|it| it != mark)).then(|| Id::default().to_string().into())
            }
        }
    }
}

impl Kept for Arc<Entry> {
    type Holder = Fingerprint;

    fn holder(&self) -> Option<Fingerprint> {
        match self.written {
            Written::Ending(_, user) => Some(user.unwrap_or(ANYONE)),
            Written::Mark(_) => Some(ANYONE),
            Written::Time(_) => None,
        }
    }

    fn is_over(&self) -> bool {
        self.end <= OffsetDateTime::now_utc()
    }
}

impl Journal {
    pub fn new(shared: Shared, capacity: u32) -> Arc<Self> {
        Arc::new(Self {
            shared,
            entries: BoundedMap::new(capacity),
            watcher: Mutex::default(),
        })
    }

    /// A note, even if the store has just lost it.
    pub async fn read(&self, note: Note) -> Result<Option<Value>> {
        let stored = self.shared.read(note).await?;
        let own = (self.entries).read(&note.id, |entry| entry.mending(stored.as_ref()));
        Ok(own.or(stored))
    }

    /// For a note that has been written, and lasts until `end`.
    pub fn remember(self: &Arc<Self>, note: Note, written: Written, end: OffsetDateTime) {
        let entry = Entry {
            note,
            written,
            end,
            is_sealed: AtomicBool::new(false),
        };
        (self.entries).keep_or_insert(note.id, |_| false, Arc::new(entry));
        let mut watcher = self.watcher.lock().unwrap_or_else(PoisonError::into_inner);
        // It ends with the runtime that it is on, which may be one worker's.
        if watcher.as_ref().is_none_or(JoinHandle::is_finished) {
            *watcher = Some(tokio::spawn(watch(Arc::downgrade(self))));
        }
    }

    async fn has(&self, seal: Option<Note>) -> Result<bool> {
        match seal {
            Some(seal) => Ok(self.shared.read(seal).await?.is_some()),
            None => Ok(false),
        }
    }

    /// Sees to it that the store has each entry, and returns the seal that stands for them.
    async fn check(&self, old: Option<Note>) -> Result<Option<Note>> {
        let mut entries = self.entries.live_values();
        let Some(end) = entries.iter().map(|entry| entry.end).max() else {
            return Ok(None);
        };
        if entries.iter().all(|entry| entry.is_sealed.load(Relaxed)) && self.has(old).await? {
            return Ok(old);
        }
        // The new seal comes first, so that a restart at any later moment takes one of the two.
        let new = Note::on(Fingerprint::of([&*Id::default().to_string()]), NOTE_KEY);
        self.shared.add(new, "seal".into(), end).await?;
        if self.has(old).await? {
            entries.retain(|entry| !entry.is_sealed.load(Relaxed));
        } else if old.is_some() {
            tracing::warn!(
                "the session store has lost data; this instance writes its logouts again"
            );
        }
        let mending = stream::iter(entries.clone()).map(Ok);
        (mending.try_for_each_concurrent(AT_ONCE, |entry| self.mend(entry))).await?;
        for entry in entries {
            entry.is_sealed.store(true, Relaxed);
        }
        if let Some(old) = old {
            // It runs out by itself.
            let _ = self.shared.delete(old.id).await;
        }
        Ok(Some(new))
    }

    async fn mend(&self, entry: Arc<Entry>) -> Result<()> {
        match entry.mending(self.shared.read(entry.note).await?.as_ref()) {
            Some(value) => self.shared.write(entry.note, value, entry.end).await,
            None => Ok(()),
        }
    }
}

async fn watch(journal: Weak<Journal>) {
    let mut seal = None;
    loop {
        tokio::time::sleep(BETWEEN_CHECKS).await;
        let Some(journal) = journal.upgrade() else {
            return;
        };
        seal = journal.check(seal).await.unwrap_or(seal);
    }
}
