//! A store that instances share: sessions, and notes under ids that each instance can work out.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::Value;
use time::OffsetDateTime;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;

use super::breaker::Breaker;
use super::record::Fingerprint;

/// The key of a note that has no kind of its own.
pub(super) const NOTE_KEY: &str = "secure.note";

/// Covers clocks that differ between instances, and stores that round expiry down.
const SLACK: Duration = Duration::from_secs(60);

pub(super) struct Shared(pub Breaker);

/// Where a note is: the only entry, `key`, of a record of its own.
#[derive(Clone, Copy)]
pub(super) struct Note {
    pub id: Id,
    key: &'static str,
}

impl Note {
    pub fn on(subject: Fingerprint, key: &'static str) -> Self {
        let id = Id(i128::from_le_bytes(std::array::from_fn(|index| {
            subject.0[index]
        })));
        Self { id, key }
    }

    fn record(self, value: Value, end: OffsetDateTime) -> Record {
        Record {
            id: self.id,
            data: HashMap::from([(self.key.to_owned(), value)]),
            expiry_date: end.saturating_add(SLACK.try_into().unwrap_or_default()),
        }
    }
}

impl Shared {
    pub async fn load(&self, id: Id) -> Result<Option<Record>> {
        let record = self.0.call(|store| store.load(&id)).await?;
        Ok(record.filter(|record| record.expiry_date > OffsetDateTime::now_utc()))
    }

    pub async fn create(&self, record: &mut Record) -> Result<()> {
        self.0.call(|store| store.create(record)).await
    }

    pub async fn save(&self, record: &Record) -> Result<()> {
        self.0.call(|store| store.save(record)).await
    }

    pub async fn delete(&self, id: Id) -> Result<()> {
        self.0.call(|store| store.delete(&id)).await
    }

    pub async fn read(&self, note: Note) -> Result<Option<Value>> {
        Ok((self.load(note.id).await?).and_then(|mut record| record.data.remove(note.key)))
    }

    /// Writes a note that is not there yet, and says whether it did.
    pub async fn add(&self, note: Note, value: Value, end: OffsetDateTime) -> Result<bool> {
        if self.read(note).await?.is_some() {
            return Ok(false);
        }
        let mut record = note.record(value, end);
        self.create(&mut record).await?;
        if record.id == note.id {
            return Ok(true);
        }
        // The store found the id taken, and drew another. An SQL store keeps expired rows, too.
        self.delete(record.id).await?;
        if self.read(note).await?.is_some() {
            return Ok(false);
        }
        record.id = note.id;
        self.save(&record).await.map(|()| true)
    }

    /// Some stores save only what is there, and none creates what is.
    pub async fn write(&self, note: Note, value: Value, end: OffsetDateTime) -> Result<()> {
        if self.add(note, value.clone(), end).await? {
            return Ok(());
        }
        self.save(&note.record(value, end)).await
    }
}
