//! The store as the application's `Session` sees it: with no login record to read, lose or forge.

use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use async_trait::async_trait;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;

use super::ended::{self, Successor};
use super::lifetime::{self, Lifetime};
use super::logouts;
use super::record::{self, LoginRecord};
use super::seat::Seat;
use super::store::Store;
use super::stored::Stored;

/// Stands for the login among the application's data, and is never stored. `Session` drops one that
/// has no data at `cycle_id`, and `flush` clears this with the rest.
const STAND_IN: &str = "secure.kept";

const RESERVED: [&str; 5] = [
    record::KEY,
    lifetime::KEY,
    logouts::KEY,
    ended::KEY,
    STAND_IN,
];

pub(super) struct View {
    pub store: Arc<Store>,
    pub seat: Seat,
    address: Option<IpAddr>,
    done: Mutex<Done>,
}

/// What the application has done in this request.
#[derive(Default)]
struct Done {
    /// The session that it deleted, if that was still there and may move to a new id.
    moving: Option<Arc<Stored>>,
    /// The lifetime that it set, where `None` is the usual one.
    retimed: Option<Option<Lifetime>>,
}

impl View {
    #[inline]
    pub fn new(store: Arc<Store>, seat: Seat, address: Option<IpAddr>) -> Self {
        let done = Mutex::default();
        Self {
            store,
            seat,
            address,
            done,
        }
    }

    pub fn retime(&self, lifetime: Option<Lifetime>) {
        self.done().retimed = Some(lifetime);
    }

    fn done(&self) -> MutexGuard<'_, Done> {
        self.done.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The application's `record`, with the layer's own entries as the layer knows them.
    fn completed(
        &self,
        record: &Record,
        login: Option<&LoginRecord>,
        lifetime: Option<Lifetime>,
    ) -> Record {
        let mut record = applications_part(record);
        let lifetime = self.done().retimed.unwrap_or(lifetime);
        record.expiry_date = lifetime.unwrap_or(self.store.usual).end();
        if let Some(lifetime) = lifetime {
            record
                .data
                .insert(lifetime::KEY.to_owned(), serde_json::json!(lifetime));
        }
        if let Some(login) = login {
            login.write_to(&mut record);
        }
        record
    }
}

fn applications_part(record: &Record) -> Record {
    let mut record = record.clone();
    record
        .data
        .retain(|key, _| !RESERVED.contains(&key.as_str()));
    record
}

#[async_trait]
impl SessionStore for View {
    /// After `cycle_id`, which draws a new id, the login moves along. After `flush` or a logout it
    /// is over, though what is stored next is still that user's alone.
    async fn create(&self, record: &mut Record) -> Result<()> {
        let old = self
            .done()
            .moving
            .take()
            .filter(|old| old.record.id != record.id);
        let before = self.seat.stored();
        let login = (old.as_ref().and_then(|old| old.login.clone()))
            .or_else(|| Some(LoginRecord::new("", before?.owner()?, None)));
        let whole = self.completed(record, login.as_ref(), before.and_then(|it| it.lifetime));
        record.id = self.store.create(whole, self.address).await?.record.id;
        match old.zip(login) {
            Some((old, login)) => {
                let successor = Successor::new(record.id, login.validation, false);
                self.store.end(&old, Some(successor)).await
            }
            None => Ok(()),
        }
    }

    async fn save(&self, record: &Record) -> Result<()> {
        let change = |now: &Stored| self.completed(record, now.login.as_ref(), now.lifetime);
        self.store.update(record.id, change).await
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        Ok(self.store.find(*id).await?.map(|stored| {
            let mut record = applications_part(&stored.record);
            if stored.login.is_some() {
                record.data.insert(STAND_IN.to_owned(), true.into());
            }
            record
        }))
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        let Some(stored) = self.store.find(*id).await? else {
            // `cycle_id` after `flush` deletes the same id again, and must not save the login.
            self.done().moving.take_if(|old| old.record.id == *id);
            return Ok(());
        };
        self.done().moving = Some(stored.clone());
        self.store.end(&stored, None).await
    }
}

impl std::fmt::Debug for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("View").finish_non_exhaustive()
    }
}
