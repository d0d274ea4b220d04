//! Where sessions are kept: in this process, or in a store that instances share.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use foldhash::quality::RandomState;
use moka::ops::compute::Op;
use moka::policy::EvictionPolicy;
use moka::sync::Cache;
use time::OffsetDateTime;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::{Error, Result};

use super::{Fingerprint, LoginRecord};

/// A session, with its login record already read.
#[derive(Debug)]
pub(crate) struct Stored {
    pub record: Record,
    pub login: Option<LoginRecord>,
}

impl Stored {
    pub fn owner(&self) -> Option<Fingerprint> {
        Some(self.login.as_ref()?.validation)
    }

    fn new(record: Record) -> Arc<Self> {
        let login = LoginRecord::of(&record);
        Arc::new(Self { record, login })
    }
}

pub(super) enum Store {
    Memory(Cache<Id, Arc<Stored>, RandomState>),
    /// With the time-out for each call.
    Shared(Arc<dyn SessionStore>, Duration),
}

impl Store {
    /// When it is full, the session that has been idle longest goes.
    pub fn memory(capacity: u32, idle_timeout: Duration) -> Self {
        let cache = Cache::builder()
            .max_capacity(capacity.into())
            .eviction_policy(EvictionPolicy::lru())
            .time_to_idle(idle_timeout);
        Self::Memory(cache.build_with_hasher(RandomState::default()))
    }

    pub async fn find(&self, id: &Id) -> Result<Option<Arc<Stored>>> {
        self.find_at(id, OffsetDateTime::now_utc()).await
    }

    pub async fn find_at(&self, id: &Id, now: OffsetDateTime) -> Result<Option<Arc<Stored>>> {
        let stored = match self {
            Self::Memory(cache) => cache.get(id),
            Self::Shared(store, limit) => Box::pin(within(*limit, store.load(id)))
                .await?
                .map(Stored::new),
        };
        Ok(stored.filter(|stored| stored.record.expiry_date > now))
    }
}

async fn within<T>(limit: Duration, call: impl Future<Output = Result<T>>) -> Result<T> {
    let outcome = tokio::time::timeout(limit, call).await;
    outcome.map_err(|_| Error::Backend("the session store did not answer in time".to_owned()))?
}

#[async_trait]
impl SessionStore for Store {
    async fn create(&self, record: &mut Record) -> Result<()> {
        match self {
            Self::Memory(cache) => {
                record.id = Id::default();
                cache.insert(record.id, Stored::new(record.clone()));
                Ok(())
            }
            Self::Shared(store, limit) => within(*limit, store.create(record)).await,
        }
    }

    /// Never brings back a session that a logout has deleted meanwhile.
    async fn save(&self, record: &Record) -> Result<()> {
        match self {
            Self::Memory(cache) => {
                let put = |_| Op::Put(Stored::new(record.clone()));
                cache
                    .entry(record.id)
                    .and_compute_with(|old| old.map_or(Op::Nop, put));
                Ok(())
            }
            // Redis' store checks this itself, atomically. Those for SQL would insert.
            Self::Shared(store, limit) => match self.find(&record.id).await? {
                Some(_) => within(*limit, store.save(record)).await,
                None => Ok(()),
            },
        }
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        Ok(self.find(id).await?.map(|stored| stored.record.clone()))
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        match self {
            Self::Memory(cache) => {
                // Unlike `invalidate`, this waits for a `save` that is under way.
                cache.entry(*id).and_compute_with(|_| Op::Remove);
                Ok(())
            }
            Self::Shared(store, limit) => within(*limit, store.delete(id)).await,
        }
    }
}

/// A derived `Debug` would list every session id.
impl std::fmt::Debug for Store {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Store").finish_non_exhaustive()
    }
}
