//! How one instance tells the others of a logout.
//!
//! It leaves a note in the shared store, under an id that is derived from the claim. The note's
//! random mark is part of the key under which logins are cached, so every answer from before the
//! note is out of reach at once, with no clocks to compare.

use std::collections::HashMap;
use std::time::Duration;

use time::OffsetDateTime;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};

use super::store::Store;
use super::{Fingerprint, Sessions};
use crate::wrapper::AuthError;

pub(super) const KEY: &str = "secure.logout";

/// Covers clocks that differ between instances, and stores that round expiry down.
const SLACK: Duration = Duration::from_secs(60);

pub(crate) type Mark = Box<str>;

fn note_id(claim: Fingerprint) -> Id {
    Id(i128::from_le_bytes(std::array::from_fn(|index| {
        claim.0[index]
    })))
}

impl Sessions {
    /// The mark of the last logout of `claim`.
    pub async fn last_logout(&self, claim: Fingerprint) -> Result<Option<Mark>, AuthError> {
        if matches!(*self.store, Store::Memory(_)) {
            return Ok(None);
        }
        let note = self
            .store
            .find(&note_id(claim))
            .await
            .map_err(AuthError::unavailable)?;
        Ok(note.and_then(|note| Some(note.record.data.get(KEY)?.as_str()?.into())))
    }

    /// Leaves a note that lasts as long as any instance may have `claim` cached.
    pub async fn note_logout(
        &self,
        claim: Fingerprint,
        cached_for: Duration,
    ) -> Result<(), AuthError> {
        if matches!(*self.store, Store::Memory(_)) {
            return Ok(());
        }
        let mut note = Record {
            id: note_id(claim),
            data: HashMap::from([(KEY.to_owned(), Id::default().to_string().into())]),
            expiry_date: OffsetDateTime::now_utc() + cached_for + SLACK,
        };
        let written = match self.last_logout(claim).await? {
            Some(_) => self.store.save(&note).await,
            None => self.store.create(&mut note).await,
        };
        written.map_err(AuthError::unavailable)
    }
}
