//! The store as the application's `Session` sees it: with no login record to read, lose or forge.

use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use async_trait::async_trait;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;

use super::choice::SessionChoice;
use super::ended::{self, Ending};
use super::lifetime::{self, Lifetime};
use super::logouts;
use super::record::{self, LoginRecord};
use super::shared::NOTE_KEY;
use super::store::Store;
use super::stored::Stored;
use crate::deadline::within;

/// Stands for the login among the application's data, and is never stored. `Session` drops one that
/// has no data at `cycle_id`, and `flush` clears this with the rest.
const STAND_IN: &str = "secure.kept";

const RESERVED: [&str; 6] = [
    record::KEY,
    lifetime::KEY,
    logouts::KEY,
    ended::KEY,
    NOTE_KEY,
    STAND_IN,
];

pub(super) struct View {
    pub store: Arc<Store>,
    pub choice: SessionChoice,
    address: Option<IpAddr>,
    done: Mutex<Done>,
}

/// What the application has done in this request.
#[derive(Default)]
struct Done {
    /// The login of the session that it deleted, which may move to a new id.
    moving: Option<Move>,
    has_loaded: bool,
    has_ended: bool,
    /// Whether another request ended the session first. Nothing is stored then.
    is_overtaken: bool,
    /// The lifetime that it set, where `None` is the usual one.
    retimed: Option<Option<Lifetime>>,
}

struct Move {
    from: Id,
    /// Drawn beforehand, so that a logout meanwhile can end it.
    to: Id,
    login: LoginRecord,
    /// Whether the application had [`STAND_IN`] among its data.
    was_loaded: bool,
}

impl View {
    #[inline]
    pub fn new(store: Arc<Store>, choice: SessionChoice, address: Option<IpAddr>) -> Self {
        let done = Mutex::default();
        Self {
            store,
            choice,
            address,
            done,
        }
    }

    pub fn retime(&self, lifetime: Option<Lifetime>) {
        self.done().retimed = Some(lifetime);
    }

    pub fn is_overtaken(&self) -> bool {
        self.done().is_overtaken
    }

    /// Notes that the session `id` is gone, unless this request ended it.
    fn miss(&self, id: Id) {
        let mut done = self.done();
        // `cycle_id` after `flush` deletes the same id again, and must not save the login.
        let was_ours = done.moving.take_if(|moving| moving.from == id).is_some() || done.has_ended;
        done.is_overtaken |= !was_ours && self.choice.stored().is_some_and(|it| it.record.id == id);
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

    /// After `cycle_id`, which draws a new id, the login moves along. After `flush` or a logout it
    /// is over, though what is stored next is still that user's alone.
    async fn create_session(&self, record: &mut Record) -> Result<()> {
        if self.is_overtaken() {
            return Ok(());
        }
        let is_cycled = |it: &Move| {
            it.from != record.id && (record.data.contains_key(STAND_IN) || !it.was_loaded)
        };
        let moving = self.done().moving.take().filter(is_cycled);
        let before = self.choice.stored();
        let (id, login) = match moving {
            Some(Move { to, login, .. }) => (to, Some(login)),
            None => (
                Id::default(),
                before
                    .and_then(Stored::owner)
                    .map(|owner| LoginRecord::new("", owner, None)),
            ),
        };
        let whole = self.completed(record, login.as_ref(), before.and_then(|it| it.lifetime));
        record.id = self
            .store
            .create(Record { id, ..whole }, self.address)
            .await?
            .record
            .id;
        if login.is_some() && self.store.ending(id).await?.is_some() {
            self.done().is_overtaken = true;
            self.store.remove(id).await?;
        }
        Ok(())
    }

    async fn save_session(&self, record: &Record) -> Result<()> {
        let change = |now: &Stored| self.completed(record, now.login.as_ref(), now.lifetime);
        self.store.update(record.id, change).await
    }

    async fn load_session(&self, id: &Id) -> Result<Option<Record>> {
        let Some(stored) = self.store.find(*id).await? else {
            self.miss(*id);
            return Ok(None);
        };
        self.done().has_loaded = true;
        let mut record = applications_part(&stored.record);
        if stored.login.is_some() {
            record.data.insert(STAND_IN.to_owned(), true.into());
        }
        Ok(Some(record))
    }

    async fn delete_session(&self, id: &Id) -> Result<()> {
        let Some(stored) = self.store.find(*id).await? else {
            self.miss(*id);
            return Ok(());
        };
        let (from, to) = (*id, Id::default());
        let ending = stored.owner().map_or_else(Ending::for_good, |owner| {
            Ending::for_successor(to, owner, false)
        });
        let is_first = self.store.end(&stored, ending).await?;
        let mut done = self.done();
        let was_loaded = done.has_loaded;
        done.moving = stored.login.clone().map(|login| Move {
            from,
            to,
            login,
            was_loaded,
        });
        done.has_ended = true;
        done.is_overtaken |= !is_first;
        Ok(())
    }
}

fn applications_part(record: &Record) -> Record {
    let mut record = record.clone();
    record
        .data
        .retain(|key, _| !RESERVED.contains(&key.as_str()));
    record
}

/// Each of these makes several calls to a shared store, which share one limit.
#[async_trait]
impl SessionStore for View {
    async fn create(&self, record: &mut Record) -> Result<()> {
        within(self.store.limit, self.create_session(record)).await
    }

    async fn save(&self, record: &Record) -> Result<()> {
        within(self.store.limit, self.save_session(record)).await
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        within(self.store.limit, self.load_session(id)).await
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        within(self.store.limit, self.delete_session(id)).await
    }
}

impl std::fmt::Debug for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("View").finish_non_exhaustive()
    }
}
