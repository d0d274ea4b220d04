//! Login state: which session belongs to whom, and when its id is renewed.

mod logouts;
mod record;
mod store;
mod view;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use time::OffsetDateTime;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::{Expiry, Session, SessionStore};

pub(crate) use record::{Fingerprint, LoginRecord};
pub(crate) use store::Stored;

use crate::request::RequestInfo;
use crate::settings::Config;
use crate::wrapper::{AuthError, SetCookie};
use store::Store;
use view::View;

#[derive(Debug)]
pub(crate) struct Sessions {
    store: Arc<Store>,
    cookie: String,
    idle_timeout: Duration,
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
            idle_timeout: config.idle_timeout,
        }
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

    /// The application's handle, for a session that is `owner`'s. It loads nothing until it is used.
    pub fn open(&self, id: Option<Id>, owner: Option<Fingerprint>) -> Session {
        let idle = self.idle_timeout.try_into().unwrap_or(time::Duration::MAX);
        let view = View::new(self.store.clone(), owner);
        Session::new(id, Arc::new(view), Some(Expiry::OnInactivity(idle)))
    }

    pub fn cookie(&self, id: Option<Id>) -> SetCookie {
        match id {
            Some(id) => SetCookie::new(&self.cookie, id.to_string()),
            None => SetCookie::expired(&self.cookie),
        }
    }

    fn expiry_date(&self) -> OffsetDateTime {
        OffsetDateTime::now_utc() + self.idle_timeout
    }
}
