//! Login state: which session belongs to whom, and when its id is renewed.

mod breaker;
mod choice;
mod ended;
mod journal;
mod lifetime;
mod logouts;
mod notes;
mod open;
mod record;
mod shared;
mod store;
mod stored;
mod view;

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::Mutex;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result as StoreResult;

pub(crate) use choice::SessionChoice;
pub(crate) use logouts::{LoginNote, Mark};
pub(crate) use open::OpenSession;
pub(crate) use record::{Fingerprint, LoginRecord};
pub(crate) use stored::Stored;

use crate::auth::AuthError;
use crate::deadline::within;
use crate::request::RequestInfo;
use crate::settings::Config;
use crate::wrapper::SetCookie;
use crate::wrapper::notes::Notes;
use breaker::Breaker;
use ended::Ending;
use journal::Journal;
use lifetime::Lifetime;
use shared::Shared;
use store::Store;

/// How many ids in a row a logout follows.
const LONGEST_CHAIN: usize = 16;

pub(crate) struct Sessions {
    store: Arc<Store>,
    pub notes: Notes,
    cookie: String,
    cookie_path: String,
    logout_clears: bool,
    /// Logins that start from the same id take turns, so that they end in the same session.
    turns: [Mutex<()>; 64],
}

/// What became of the session when a login met it.
pub(crate) struct Settled {
    pub session: Arc<Stored>,
    /// It was another user's, and is now empty.
    pub user_changed: bool,
    /// A parallel request has made it, and logged that.
    pub is_joined: bool,
}

impl Sessions {
    pub fn new(config: &Config, shared: Option<Arc<dyn SessionStore>>) -> Self {
        let shared = shared.map(|store| Shared(Breaker::new(store, config.provider_timeout)));
        let shared = shared.map(|shared| Journal::new(shared, config.max_logins));
        Self {
            notes: notes::beside(shared.as_ref(), config.max_logins),
            store: Arc::new(Store::new(shared, config)),
            cookie: config.session_cookie.clone(),
            cookie_path: config.cookie_path("/"),
            logout_clears: config.logout_clears_session,
            turns: std::array::from_fn(|_| Mutex::new(())),
        }
    }

    pub fn is_shared(&self) -> bool {
        self.store.shared().is_some()
    }

    /// The note that instances keep on a login, if they share a store.
    pub fn note_on(
        &self,
        login: impl FnOnce() -> Option<Fingerprint>,
        caching_period: Duration,
    ) -> Option<LoginNote<'_>> {
        Some(LoginNote::new(
            self.store.shared()?,
            login()?,
            caching_period,
        ))
    }

    fn id_in(&self, request: &RequestInfo<'_>) -> Option<Id> {
        str::from_utf8(request.raw_cookie(&self.cookie)?)
            .ok()?
            .parse()
            .ok()
    }

    /// As [`find`](Self::find), or `None` if that would have to wait or to write.
    #[inline]
    pub fn find_at_once(&self, request: &RequestInfo<'_>) -> Option<Option<Arc<Stored>>> {
        let Some(cookie) = request.raw_cookie(&self.cookie) else {
            return Some(None);
        };
        match self.store.peek(cookie) {
            Some(stored) => (SystemTime::now() < stored.due).then_some(Some(stored)),
            None => (!self.is_shared()).then_some(None),
        }
    }

    /// The live session that the request's cookie names. Its end is put off.
    pub async fn find(&self, request: &RequestInfo<'_>) -> Result<Option<Arc<Stored>>, AuthError> {
        let Some(id) = self.id_in(request) else {
            return Ok(None);
        };
        let stored = self.store.find(id).await.map_err(AuthError::unavailable)?;
        if stored
            .as_ref()
            .is_some_and(|stored| stored.due <= SystemTime::now())
        {
            let touch = |now: &Stored| Record {
                expiry_date: now.lifetime.unwrap_or(self.store.usual).end(),
                ..now.record.clone()
            };
            Box::pin(self.store.update(id, touch))
                .await
                .map_err(AuthError::unavailable)?;
        }
        Ok(stored)
    }

    /// Gives `login` a session under a new id, or the one that a parallel request has just made for it.
    /// `is_same_user` says that `old` is this user's, though under another login.
    pub async fn settle(
        &self,
        request: &RequestInfo<'_>,
        old: Option<&Stored>,
        login: &LoginRecord,
        is_same_user: bool,
    ) -> Result<Settled, AuthError> {
        let Some(id) = self.id_in(request) else {
            return self.renew(None, login, false).await;
        };
        let _turn = self.turns[id.0 as usize % self.turns.len()].lock().await;
        match self
            .successor(id, login)
            .await
            .map_err(AuthError::unavailable)?
        {
            Some(next) if next.session.login.as_ref() == Some(login) => return Ok(next),
            // Another tab's login may prove less than this one, so it must not keep its id.
            Some(next) if login.claim.is_some() => {
                return self.renew(Some(&next.session), login, false).await;
            }
            _ => {}
        }
        let is_others = old
            .and_then(Stored::owner)
            .is_some_and(|owner| owner != login.validation);
        self.renew(old, login, is_others && !is_same_user).await
    }

    /// The session of the same user that has just taken the place of `id`.
    async fn successor(&self, mut id: Id, login: &LoginRecord) -> StoreResult<Option<Settled>> {
        // Each tab's callback makes a login of its own, and renews the last.
        let steps = if login.claim.is_some() {
            LONGEST_CHAIN
        } else {
            1
        };
        for _ in 0..steps {
            let ending = self.store.ending(id).await?;
            let Some((next, user_changed)) = ending.and_then(|it| it.to_join(login.validation))
            else {
                break;
            };
            if let Some(session) = self.store.find(next).await? {
                let is_own = session.owner() == Some(login.validation);
                return Ok(is_own.then_some(Settled {
                    session,
                    user_changed,
                    is_joined: true,
                }));
            }
            id = next;
        }
        Ok(None)
    }

    /// The new session takes over the old one's data, unless that was another user's. It does not
    /// take over its lifetime, which may have been meant for a visitor's cart.
    async fn renew(
        &self,
        old: Option<&Stored>,
        login: &LoginRecord,
        user_changed: bool,
    ) -> Result<Settled, AuthError> {
        let kept = old.filter(|_| !user_changed);
        let mut record = Record {
            id: Id::default(),
            data: kept.map_or_else(HashMap::new, |old| old.record.data.clone()),
            expiry_date: self.store.usual.end(),
        };
        record.data.remove(lifetime::KEY);
        login.write_to(&mut record);
        let created = self.store.create(record, None).await;
        if let Some(old) = old {
            let new = created.as_ref().ok().map(|new| new.record.id);
            let ending = new.map_or_else(Ending::for_good, |id| {
                Ending::for_successor(id, login.validation, user_changed)
            });
            self.store
                .end(old, ending)
                .await
                .map_err(AuthError::unavailable)?;
        }
        let session = created.map_err(AuthError::unavailable)?;
        Ok(Settled {
            session,
            user_changed,
            is_joined: false,
        })
    }

    /// Ends a session, or just its login. Then the session in which its data waits is returned.
    pub async fn log_out(&self, stored: Option<&Stored>) -> Result<Option<Arc<Stored>>, AuthError> {
        let owner = stored.and_then(|stored| stored.login.clone());
        match owner.filter(|_| !self.logout_clears) {
            Some(mut owner) => {
                owner.claim = None;
                Ok(Some(self.renew(stored, &owner, false).await?.session))
            }
            None => self.delete(stored).await.map(|()| None),
        }
    }

    /// Logs out the sessions that parallel requests have put, or are putting, in the place of the request's.
    pub async fn log_out_successors(&self, request: &RequestInfo<'_>) -> StoreResult<()> {
        let mut last = self.id_in(request);
        for _ in 0..LONGEST_CHAIN {
            let Some(old) = last else { break };
            last = self.store.ending(old).await?.and_then(|it| it.to_log_out());
            let Some(id) = last else { break };
            match self.store.find(id).await? {
                Some(_) if !self.logout_clears => self.store.update(id, Stored::logged_out).await?,
                found => {
                    (self.store.note(id, Ending::for_good(), found.as_deref())).await?;
                    self.store.remove(id).await?;
                }
            }
        }
        Ok(())
    }

    pub async fn delete(&self, stored: Option<&Stored>) -> Result<(), AuthError> {
        if let Some(stored) = stored {
            self.store
                .end(stored, Ending::for_good())
                .await
                .map_err(AuthError::unavailable)?;
        }
        Ok(())
    }

    #[inline]
    pub fn open(&self, choice: SessionChoice, address: Option<IpAddr>) -> OpenSession {
        OpenSession::new(self.store.clone(), choice, address)
    }

    /// Stores the application's changes, and returns the cookie if that must change too.
    pub async fn save(&self, session: &OpenSession) -> Result<Option<SetCookie>, AuthError> {
        Ok(within(self.store.limit, session.save())
            .await?
            .map(|new| self.cookie(new.id, new.lifetime)))
    }

    /// With no session, it removes the cookie.
    pub fn cookie_for(&self, session: Option<&Stored>) -> SetCookie {
        self.cookie(
            session.map(|it| it.record.id),
            session.and_then(|it| it.lifetime),
        )
    }

    fn cookie(&self, id: Option<Id>, lifetime: Option<Lifetime>) -> SetCookie {
        let age = lifetime.and_then(|lifetime| lifetime.cookie_age(self.store.usual));
        let cookie = match id {
            Some(id) => SetCookie::new(&self.cookie, id.to_string()).with_age(age),
            None => SetCookie::expired(&self.cookie),
        };
        cookie.with_path(self.cookie_path.clone())
    }
}
