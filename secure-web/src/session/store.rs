//! Where sessions are kept: in this process, or in a store that instances share.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::try_join;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;

use super::ended::{self, Ending};
use super::journal::{Journal, Written};
use super::lifetime::Lifetime;
use super::logouts;
use super::shared::NOTE_KEY;
use super::stored::Stored;
use crate::bounded::{BoundedMap, Kept};
use crate::settings::Config;

/// An id as the cookie has it, which spares decoding it.
type Key = [u8; 22];

fn key(id: Id) -> Key {
    id.to_string().as_bytes().try_into().unwrap_or_default()
}

enum Backend {
    Memory {
        sessions: BoundedMap<Key, Arc<Stored>>,
        endings: BoundedMap<Id, Ending>,
    },
    Shared(Arc<Journal>),
}

pub(super) struct Store {
    backend: Backend,
    /// The idle time-out.
    pub usual: Lifetime,
    /// How long one use of a session may wait.
    pub limit: Duration,
}

impl Store {
    /// Without a shared one, it holds `max_logins` sessions in memory.
    pub fn new(shared: Option<Arc<Journal>>, config: &Config) -> Self {
        let in_memory = || Backend::Memory {
            sessions: BoundedMap::new(config.max_logins),
            endings: BoundedMap::new(config.max_logins),
        };
        Self {
            backend: shared.map_or_else(in_memory, Backend::Shared),
            usual: Lifetime::idle(config.idle_timeout),
            limit: config.provider_timeout,
        }
    }

    pub fn shared(&self) -> Option<&Arc<Journal>> {
        match &self.backend {
            Backend::Memory { .. } => None,
            Backend::Shared(journal) => Some(journal),
        }
    }

    /// What memory has under a cookie's value, even if it is over.
    #[inline]
    pub fn peek(&self, cookie: &[u8]) -> Option<Arc<Stored>> {
        match &self.backend {
            Backend::Memory { sessions, .. } => {
                sessions.read(cookie.try_into().ok()?, |it| Some(it.clone()))
            }
            Backend::Shared(_) => None,
        }
    }

    pub async fn find(&self, id: Id) -> Result<Option<Arc<Stored>>> {
        let Some(journal) = self.shared() else {
            return Ok(self.peek(&key(id)).filter(|stored| !stored.is_over()));
        };
        match try_join(journal.shared.load(id), journal.read(ended::note_on(id))).await? {
            (Some(record), None) => {
                let stored = Stored::new(record, self.usual, None);
                let is_note = [logouts::KEY, ended::KEY, NOTE_KEY]
                    .iter()
                    .any(|key| stored.record.data.contains_key(*key));
                Ok(Some(stored).filter(|stored| stored.login.is_some() || !is_note))
            }
            (Some(_), Some(_)) => journal.shared.delete(id).await.map(|()| None),
            (None, _) => Ok(None),
        }
    }

    /// Stores `record`, whose id is new.
    pub async fn create(&self, mut record: Record, address: Option<IpAddr>) -> Result<Arc<Stored>> {
        match &self.backend {
            Backend::Memory { sessions, .. } => {
                let (key, stored) = (key(record.id), Stored::new(record, self.usual, address));
                Ok(sessions.keep_or_insert(key, |_| false, stored))
            }
            Backend::Shared(journal) => {
                journal.shared.create(&mut record).await?;
                Ok(Stored::new(record, self.usual, address))
            }
        }
    }

    /// Replaces a session by what `change` makes of it. It never brings back one that has ended.
    pub async fn update(&self, id: Id, change: impl FnOnce(&Stored) -> Record) -> Result<()> {
        match &self.backend {
            Backend::Memory { sessions, .. } => sessions.update(&key(id), |stored| {
                if !stored.is_over() {
                    *stored = Stored::new(change(stored), self.usual, stored.address);
                }
            }),
            Backend::Shared(journal) => {
                if let Some(stored) = self.find(id).await? {
                    journal.shared.save(&change(&stored)).await?;
                    if journal.read(ended::note_on(id)).await?.is_some() {
                        journal.shared.delete(id).await?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Ends `old`, and says whether this call was the first to. The note comes first, so whoever
    /// misses the session finds the note.
    pub async fn end(&self, old: &Stored, ending: Ending) -> Result<bool> {
        let is_first = match old.login.is_some() || ending.has_successor() {
            true => self.note(old.record.id, ending, Some(old)).await,
            false => Ok(true),
        };
        self.remove(old.record.id).await.and(is_first)
    }

    /// Notes how an id has ended, unless there is a note on it already. `old` is its session, if it has one.
    pub async fn note(&self, id: Id, ending: Ending, old: Option<&Stored>) -> Result<bool> {
        match &self.backend {
            Backend::Memory { endings, .. } => {
                let mut is_first = true;
                let keep = |_: &Ending| std::mem::replace(&mut is_first, false);
                endings.keep_or_insert(id, keep, ending);
                Ok(is_first)
            }
            Backend::Shared(journal) => {
                let lifetime = old.and_then(|old| old.lifetime).unwrap_or(self.usual);
                let end = self.usual.end().max(lifetime.end());
                let (note, value) = (ended::note_on(id), serde_json::json!(ending));
                let is_first = journal.shared.add(note, value.clone(), end).await?;
                journal.remember(
                    note,
                    Written::Ending(value, old.and_then(Stored::owner)),
                    end,
                );
                Ok(is_first)
            }
        }
    }

    pub async fn remove(&self, id: Id) -> Result<()> {
        match &self.backend {
            Backend::Memory { sessions, .. } => sessions.remove_if(&key(id), |_| true),
            Backend::Shared(journal) => journal.shared.delete(id).await?,
        }
        Ok(())
    }

    pub async fn ending(&self, id: Id) -> Result<Option<Ending>> {
        Ok(match &self.backend {
            Backend::Memory { endings, .. } => endings.read(&id, |it| Some(it.clone())),
            Backend::Shared(journal) => {
                let note = journal.read(ended::note_on(id)).await?;
                note.map(|note| serde_json::from_value(note).unwrap_or_else(|_| Ending::for_good()))
            }
        })
    }
}
