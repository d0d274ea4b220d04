//! Login state: which session belongs to whom, and when its id is renewed.

mod logouts;
mod open;
mod record;
mod store;
mod view;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use time::OffsetDateTime;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};

pub(crate) use logouts::Mark;
pub(crate) use open::{OpenSession, Seat};
pub(crate) use record::{Fingerprint, LoginRecord};
pub(crate) use store::Stored;

use crate::request::RequestInfo;
use crate::settings::Config;
use crate::wrapper::{AuthError, SetCookie};
use store::Store;

#[derive(Clone, Debug)]
pub(crate) struct Sessions {
    store: Arc<Store>,
    cookie: String,
    cookie_path: String,
    idle_timeout: Duration,
    logout_clears: bool,
}

/// What became of the session when a login met it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settled {
    pub id: Id,
    /// It was another user's, and is now empty.
    pub user_changed: bool,
}

impl Sessions {
    pub fn new(config: &Config, shared: Option<Arc<dyn SessionStore>>) -> Self {
        let store = match shared {
            Some(store) => Store::Shared(store, config.provider_timeout),
            None => Store::memory(config.max_logins, config.idle_timeout),
        };
        Self {
            store: Arc::new(store),
            cookie: config.session_cookie.clone(),
            cookie_path: config.base_path.join("/"),
            idle_timeout: config.idle_timeout,
            logout_clears: config.logout_clears_session,
        }
    }

    pub fn is_shared(&self) -> bool {
        matches!(*self.store, Store::Shared(..))
    }

    /// As [`find`](Self::find), or `None` if that would have to wait or to write.
    pub fn find_at_once(&self, request: &RequestInfo<'_>) -> Option<Option<Arc<Stored>>> {
        let Some(id) = request
            .cookie(&self.cookie)
            .and_then(|value| value.parse::<Id>().ok())
        else {
            return Some(None);
        };
        let Store::Memory(cache) = &*self.store else {
            return None;
        };
        let soon = OffsetDateTime::now_utc() + (self.idle_timeout - self.idle_timeout / 10);
        cache
            .get(&id)
            .filter(|stored| stored.record.expiry_date >= soon)
            .map(Some)
    }

    /// The live session that the request's cookie names. Its expiry is put off, with at most about
    /// ten writes in each idle time-out.
    pub async fn find(&self, request: &RequestInfo<'_>) -> Result<Option<Arc<Stored>>, AuthError> {
        let Some(id) = request
            .cookie(&self.cookie)
            .and_then(|value| value.parse().ok())
        else {
            return Ok(None);
        };
        let now = OffsetDateTime::now_utc();
        let stored = self
            .store
            .find_at(&id, now)
            .await
            .map_err(AuthError::unavailable)?;
        let stored = stored.filter(|stored| {
            stored.login.is_some() || !stored.record.data.contains_key(logouts::KEY)
        });
        if let Some(stored) = &stored
            && stored.record.expiry_date - now < self.idle_timeout - self.idle_timeout / 10
        {
            let touched = async {
                self.store
                    .save(&Record {
                        expiry_date: self.expiry_date(),
                        ..stored.record.clone()
                    })
                    .await
            };
            Box::pin(touched).await.map_err(AuthError::unavailable)?;
        }
        Ok(stored)
    }

    /// Starts a session for `login` under a new id. It takes over the old one's data, unless that
    /// was another user's.
    pub async fn renew(
        &self,
        old: Option<&Stored>,
        login: &LoginRecord,
    ) -> Result<Settled, AuthError> {
        let previous = old.and_then(|old| old.login.as_ref());
        let user_changed = previous.is_some_and(|previous| previous.validation != login.validation);
        let kept = old.filter(|_| !user_changed);
        let mut record = Record {
            id: Id::default(),
            data: kept.map_or_else(HashMap::new, |old| old.record.data.clone()),
            expiry_date: self.expiry_date(),
        };
        login.write_to(&mut record);
        self.delete(old).await?;
        self.store
            .create(&mut record)
            .await
            .map_err(AuthError::unavailable)?;
        Ok(Settled {
            id: record.id,
            user_changed,
        })
    }

    /// Ends a session, or just its login. Then the id under which its data waits is returned.
    pub async fn log_out(&self, stored: Option<&Stored>) -> Result<Option<Id>, AuthError> {
        let owner = stored.and_then(|stored| stored.login.clone());
        match owner.filter(|_| !self.logout_clears) {
            Some(mut owner) => {
                owner.claim = None;
                Ok(Some(self.renew(stored, &owner).await?.id))
            }
            None => self.delete(stored).await.map(|()| None),
        }
    }

    pub async fn delete(&self, stored: Option<&Stored>) -> Result<(), AuthError> {
        match stored {
            Some(stored) => self
                .store
                .delete(&stored.record.id)
                .await
                .map_err(AuthError::unavailable),
            None => Ok(()),
        }
    }

    pub fn open(&self, seat: Seat) -> OpenSession {
        OpenSession::new(self.store.clone(), seat, self.idle_timeout)
    }

    pub fn cookie(&self, id: Option<Id>) -> SetCookie {
        let cookie = match id {
            Some(id) => SetCookie::new(&self.cookie, id.to_string()),
            None => SetCookie::expired(&self.cookie),
        };
        cookie.with_path(self.cookie_path.clone())
    }

    fn expiry_date(&self) -> OffsetDateTime {
        OffsetDateTime::now_utc() + self.idle_timeout
    }
}
