//! The keys that tokens are checked against, and when they are fetched again.

use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use jsonwebtoken::DecodingKey;
use secure_web::wrapper::AuthError;
use tokio::sync::Mutex;
use tokio::time::Instant;

use crate::issuer::{Issuer, Published};
use crate::key::Key;

/// How soon a failed fetch may be tried again, unless the refresh interval is shorter still.
const RETRY: Duration = Duration::from_secs(1);

/// Who has handed a token over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A client.
    Anyone,
    /// The issuer itself, whose new key is fetched however fresh the others are.
    Issuer,
}

pub(crate) enum Keys {
    Fixed(Arc<Published>),
    Fetched(Arc<Fetched>),
}

type Dated<T> = Option<(Instant, T)>;

pub(crate) struct Fetched {
    issuer: Issuer,
    refresh_interval: Duration,
    max_age: Duration,
    latest: RwLock<Dated<Arc<Published>>>,
    /// Held while fetching, so that requests share one fetch. Those with a known key never wait.
    last_attempt: Mutex<Dated<Result<Arc<Published>, AuthError>>>,
}

impl Keys {
    pub fn fixed(decoding: DecodingKey) -> Self {
        let keys = vec![Key {
            id: None,
            algorithm: None,
            issuer: None,
            decoding,
        }];
        Self::Fixed(Arc::new(Published {
            keys,
            discovery: serde_json::Value::Null,
        }))
    }

    pub fn issuer(&self) -> Option<&Issuer> {
        match self {
            Self::Fixed(_) => None,
            Self::Fetched(fetched) => Some(&fetched.issuer),
        }
    }

    pub fn fetched(issuer: Issuer, refresh_interval: Duration, max_age: Duration) -> Self {
        Self::Fetched(Arc::new(Fetched {
            issuer,
            refresh_interval: refresh_interval.min(max_age),
            max_age,
            latest: RwLock::default(),
            last_attempt: Mutex::default(),
        }))
    }

    /// Keys that are no older than the maximum age, so that one which is withdrawn stops working.
    pub async fn current(&self) -> Result<Arc<Published>, AuthError> {
        if let Self::Fetched(fetched) = self
            && let Some((at, keys)) = &*fetched
                .latest
                .read()
                .unwrap_or_else(PoisonError::into_inner)
            && at.elapsed() < fetched.max_age
        {
            return Ok(keys.clone());
        }
        self.refreshed(Origin::Anyone).await
    }

    /// Keys fetched now, or within the refresh interval, so that forged tokens cannot flood the issuer.
    pub async fn refreshed(&self, origin: Origin) -> Result<Arc<Published>, AuthError> {
        match self {
            Self::Fixed(keys) => Ok(keys.clone()),
            // In a task of its own, so that a client who hangs up cannot cut the fetch short.
            Self::Fetched(fetched) => tokio::spawn(fetched.clone().refresh(origin))
                .await
                .map_err(AuthError::unavailable)?,
        }
    }
}

impl Fetched {
    async fn refresh(self: Arc<Self>, origin: Origin) -> Result<Arc<Published>, AuthError> {
        let asked = Instant::now();
        let mut last = self.last_attempt.lock().await;
        if let Some((at, outcome)) = &*last {
            let pause = if outcome.is_ok() {
                self.refresh_interval
            } else {
                RETRY.min(self.refresh_interval)
            };
            if at.elapsed() < pause && (origin == Origin::Anyone || *at > asked) {
                return outcome.clone();
            }
        }
        let outcome = self.issuer.keys().await;
        if let Ok(keys) = &outcome {
            *self.latest.write().unwrap_or_else(PoisonError::into_inner) =
                Some((Instant::now(), keys.clone()));
        }
        *last = Some((Instant::now(), outcome.clone()));
        outcome
    }
}
