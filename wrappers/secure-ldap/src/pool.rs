//! The service account's connections.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use secure_web::wrapper::AuthError;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::Instant;

use crate::account::log_refusal;
use crate::address::Address;
use crate::connection::{Connection, Found};
use crate::entry::Entry;
use crate::request::Search;

const MAX_CONNECTIONS: usize = 64;

/// Short, since firewalls drop a quiet connection without a word, and a bind outlives its password.
const MAX_AGE: Duration = Duration::from_secs(60);

/// The results with which servers refuse a user's bind: constraintViolation, noSuchObject,
/// inappropriateAuthentication, invalidCredentials, insufficientAccessRights and unwillingToPerform.
const REFUSALS: [u32; 6] = [19, 32, 48, 49, 50, 53];

pub(crate) struct Pool {
    address: Address,
    /// The service account. Both are empty for an anonymous search.
    bind_dn: String,
    bind_password: String,
    permits: Arc<Semaphore>,
    idle: Mutex<Vec<Pooled>>,
}

struct Pooled {
    connection: Connection,
    opened: Instant,
    /// After a user's bind it has that user's rights, which may show only some groups.
    is_service: bool,
}

/// The right to one connection, which goes back to the pool when this is dropped.
pub(crate) struct Lease {
    pool: Arc<Pool>,
    held: Option<Pooled>,
    _permit: OwnedSemaphorePermit,
}

pub(crate) fn failed(step: &str, error: &io::Error) -> AuthError {
    AuthError::unavailable(io::Error::new(
        error.kind(),
        format!("the LDAP {step} failed: {error}"),
    ))
}

impl Pool {
    pub fn new(address: Address, bind_dn: String, bind_password: String) -> Self {
        Self {
            address,
            bind_dn,
            bind_password,
            permits: Arc::new(Semaphore::new(MAX_CONNECTIONS)),
            idle: Mutex::default(),
        }
    }

    pub async fn lease(self: &Arc<Self>) -> Result<Lease, AuthError> {
        let permit = self.permits.clone().acquire_owned().await;
        let mut idle = self.idle();
        idle.retain(|pooled| pooled.opened.elapsed() < MAX_AGE);
        Ok(Lease {
            pool: self.clone(),
            held: idle.pop(),
            _permit: permit.map_err(AuthError::unavailable)?,
        })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Pooled>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn open(&self) -> Result<Pooled, AuthError> {
        let connection = self
            .address
            .connect()
            .await
            .map_err(|error| failed("connection", &error))?;
        Ok(Pooled {
            connection,
            opened: Instant::now(),
            is_service: false,
        })
    }

    /// An error comes with the step that failed.
    async fn search(
        &self,
        pooled: &mut Pooled,
        search: &Search<'_>,
    ) -> Result<Found, (String, io::Error)> {
        if !pooled.is_service {
            let outcome = pooled
                .connection
                .bind(&self.bind_dn, &self.bind_password)
                .await;
            (outcome.and_then(|outcome| outcome.success()))
                .map_err(|error| ("bind as the service account".to_owned(), error))?;
            pooled.is_service = true;
        }
        let found = pooled.connection.search(search).await;
        found.map_err(|error| (step(search), error))
    }
}

fn step(search: &Search<'_>) -> String {
    format!("search of {:?}", search.base)
}

impl Found {
    /// Itself, if the server has sent all that it has.
    pub fn whole(self, search: &Search<'_>) -> Result<Self, AuthError> {
        self.outcome
            .success()
            .map_err(|error| failed(&step(search), &error))?;
        Ok(self)
    }
}

impl Lease {
    /// What the service account is told, whatever the result's code.
    pub async fn ask(&mut self, search: &Search<'_>) -> Result<Found, AuthError> {
        if let Some(pooled) = &mut self.held {
            match self.pool.search(pooled, search).await {
                Ok(found) => return Ok(found),
                Err((step, error)) if error.kind() == ErrorKind::InvalidData => {
                    return Err(failed(&step, &error));
                }
                // The others are as old, and lead to the same server.
                Err((step, error)) => {
                    self.pool.idle().clear();
                    if error.kind() == ErrorKind::TimedOut {
                        return Err(failed(&step, &error));
                    }
                }
            }
        }
        let pooled = self.held.insert(self.pool.open().await?);
        let found = self.pool.search(pooled, search).await;
        found.map_err(|(step, error)| failed(&step, &error))
    }

    pub async fn entries(&mut self, search: &Search<'_>) -> Result<Vec<Entry>, AuthError> {
        Ok(self.ask(search).await?.whole(search)?.entries)
    }

    /// It is never sent twice, since the directory counts failures too.
    pub async fn try_password(mut self, dn: String, password: String) -> Result<bool, AuthError> {
        let pooled = match &mut self.held {
            Some(pooled) => pooled,
            none => none.insert(self.pool.open().await?),
        };
        pooled.is_service = false;
        let outcome = pooled.connection.bind(&dn, &password).await;
        let outcome = outcome.map_err(|error| failed("bind", &error))?;
        if outcome.has_policy_error {
            log_refusal(&dn, "the password policy");
        } else if !REFUSALS.contains(&outcome.code) {
            outcome.success().map_err(|error| failed("bind", &error))?;
            return Ok(true);
        }
        Ok(false)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let held = self.held.take();
        self.pool
            .idle()
            .extend(held.filter(|pooled| !pooled.connection.is_spoilt()));
    }
}
