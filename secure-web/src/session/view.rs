//! The store as the application's `Session` sees it: with no login record to read, lose or forge.

use std::sync::{Arc, OnceLock};

use async_trait::async_trait;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;

use super::store::Store;
use super::{Fingerprint, LoginRecord, logouts, record};

pub(super) struct View {
    store: Arc<Store>,
    owner: Option<Fingerprint>,
    /// The session that the application deleted, with its login if it was still there.
    deleted: OnceLock<(Id, Option<LoginRecord>)>,
}

impl View {
    pub fn new(store: Arc<Store>, owner: Option<Fingerprint>) -> Self {
        Self {
            store,
            owner,
            deleted: OnceLock::new(),
        }
    }

    async fn login(&self, id: &Id) -> Result<Option<LoginRecord>> {
        Ok(self
            .store
            .find(id)
            .await?
            .and_then(|stored| stored.login.clone()))
    }
}

/// `record` with `login` as the only entry of the layer's own.
fn with_login(record: &Record, login: Option<&LoginRecord>) -> Record {
    let mut record = record.clone();
    record
        .data
        .retain(|key, _| key != record::KEY && key != logouts::KEY);
    login
        .into_iter()
        .for_each(|login| login.write_to(&mut record));
    record
}

#[async_trait]
impl SessionStore for View {
    /// After `cycle_id`, which draws a new id, the login moves along. After `flush` or a logout it
    /// is over, though what is stored next is still that user's alone.
    async fn create(&self, record: &mut Record) -> Result<()> {
        let moved = self
            .deleted
            .get()
            .filter(|(old, _)| *old != record.id)
            .and_then(|(_, login)| login.clone());
        let login = moved.or(self.owner.map(|owner| LoginRecord::new("", owner, None)));
        let mut created = Record {
            id: Id::default(),
            ..with_login(record, login.as_ref())
        };
        self.store.create(&mut created).await?;
        record.id = created.id;
        Ok(())
    }

    async fn save(&self, record: &Record) -> Result<()> {
        let login = self.login(&record.id).await?;
        self.store.save(&with_login(record, login.as_ref())).await
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        Ok(self
            .store
            .find(id)
            .await?
            .map(|stored| with_login(&stored.record, None)))
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        let _ = self.deleted.set((*id, self.login(id).await?));
        self.store.delete(id).await
    }
}

impl std::fmt::Debug for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("View").finish_non_exhaustive()
    }
}
