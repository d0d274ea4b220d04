//! What a flow keeps beside the sessions. Each note is a record of its own, so that no write to a
//! session can put an old token back.

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use serde_json::Value;
use time::OffsetDateTime;

use super::journal::{Journal, Written};
use super::record::Fingerprint;
use super::shared::{self, NOTE_KEY};
use crate::auth::AuthError;
use crate::bounded::{BoundedMap, Kept};
use crate::wrapper::notes::{Note, NoteStore, Notes};

/// How many notes memory holds for each login.
const EACH: u32 = 3;

pub(super) fn beside(shared: Option<&Arc<Journal>>, max_logins: u32) -> Notes {
    match shared {
        Some(shared) => Arc::new(shared.clone()),
        None => Arc::new(Memory(BoundedMap::new(
            max_logins.saturating_mul(EACH).max(64),
        ))),
    }
}

fn name(key: &[&str]) -> Fingerprint {
    Fingerprint::of([NOTE_KEY].iter().chain(key).copied())
}

struct Memory(BoundedMap<Fingerprint, Arc<Entry>>);

struct Entry {
    /// A `Value` takes several times the room.
    json: Box<str>,
    written: Instant,
    lasts: Duration,
    holder: Option<Fingerprint>,
}

impl Kept for Arc<Entry> {
    type Holder = Fingerprint;

    fn holder(&self) -> Option<Fingerprint> {
        self.holder
    }

    fn is_over(&self) -> bool {
        self.written.elapsed() >= self.lasts
    }
}

impl Memory {
    /// Whether `note` has taken the place of an old one that does not `stay`, or of none.
    fn put(&self, key: &[&str], note: Note<'_>, stays: impl FnOnce(&Arc<Entry>) -> bool) -> bool {
        let new = Arc::new(Entry {
            json: note.value.to_string().into(),
            written: Instant::now(),
            lasts: note.lasts,
            holder: note.holder.map(|holder| Fingerprint::of([holder])),
        });
        Arc::ptr_eq(&self.0.keep_or_insert(name(key), stays, new.clone()), &new)
    }
}

#[async_trait]
impl NoteStore for Memory {
    async fn read(&self, key: &[&str]) -> Result<Option<Value>, AuthError> {
        let entry = (self.0).read(&name(key), |entry| {
            (!entry.is_over()).then(|| entry.clone())
        });
        let value = entry.map(|entry| serde_json::from_str(&entry.json));
        value.transpose().map_err(AuthError::unavailable)
    }

    async fn add(&self, key: &[&str], note: Note<'_>) -> Result<bool, AuthError> {
        Ok(self.put(key, note, |old| !old.is_over()))
    }

    async fn write(&self, key: &[&str], note: Note<'_>) -> Result<(), AuthError> {
        self.put(key, note, |_| false);
        Ok(())
    }

    async fn write_logout(&self, key: &[&str], at: u64, lasts: Duration) -> Result<(), AuthError> {
        // With no holder, memory that is full drops a logout only after the logins that it ends.
        let (value, holder) = (at.into(), None);
        self.write(
            key,
            Note {
                value,
                lasts,
                holder,
            },
        )
        .await
    }

    async fn remove(&self, key: &[&str]) -> Result<(), AuthError> {
        self.0.remove_if(&name(key), |_| true);
        Ok(())
    }
}

fn place(key: &[&str]) -> shared::Note {
    shared::Note::on(name(key), NOTE_KEY)
}

fn end(lasts: Duration) -> OffsetDateTime {
    OffsetDateTime::now_utc().saturating_add(lasts.try_into().unwrap_or(time::Duration::MAX))
}

#[async_trait]
impl NoteStore for Arc<Journal> {
    async fn read(&self, key: &[&str]) -> Result<Option<Value>, AuthError> {
        Journal::read(self, place(key))
            .await
            .map_err(AuthError::unavailable)
    }

    async fn add(&self, key: &[&str], note: Note<'_>) -> Result<bool, AuthError> {
        let added = self.shared.add(place(key), note.value, end(note.lasts));
        added.await.map_err(AuthError::unavailable)
    }

    async fn write(&self, key: &[&str], note: Note<'_>) -> Result<(), AuthError> {
        let written = self.shared.write(place(key), note.value, end(note.lasts));
        written.await.map_err(AuthError::unavailable)
    }

    async fn write_logout(&self, key: &[&str], at: u64, lasts: Duration) -> Result<(), AuthError> {
        let written = self.shared.write(place(key), at.into(), end(lasts));
        written.await.map_err(AuthError::unavailable)?;
        self.remember(place(key), Written::Time(at), end(lasts));
        Ok(())
    }

    async fn remove(&self, key: &[&str]) -> Result<(), AuthError> {
        self.shared
            .delete(place(key).id)
            .await
            .map_err(AuthError::unavailable)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_note_that_has_run_out_is_gone_and_leaves_its_place_free() {
        let notes = beside(None, 1);
        let note = |lasts| Note {
            value: Value::Bool(true),
            lasts,
            holder: None,
        };
        for (key, lasts, stays) in [("old", Duration::ZERO, false), ("new", Duration::MAX, true)] {
            notes.write(&[key], note(lasts)).await.unwrap();
            assert_eq!(notes.read(&[key]).await.unwrap().is_some(), stays);
            assert_eq!(notes.add(&[key], note(lasts)).await.unwrap(), !stays);
        }
    }
}
