//! How one instance tells the others of a logout.
//!
//! A cached login has a note in the shared store, under an id that is derived from its claim, and
//! holds only while the note has the same random mark. A logout writes a new mark, and a store that
//! restarts empty has none. Either puts every earlier answer out of reach, with no clocks to compare.
//! A store that restarts with an old mark is the journal's to mend.

use std::sync::Arc;
use std::time::Duration;

use time::OffsetDateTime;
use tower_sessions_core::session::Id;

use super::journal::{Journal, Written};
use super::record::Fingerprint;
use super::shared::Note;
use crate::auth::AuthError;

pub(super) const KEY: &str = "secure.logout";

/// In caching periods. When a note runs out, the provider is asked once before its time.
const NOTE_LASTS: u32 = 8;

/// What the store says of a login.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Mark {
    /// No other instance can end it.
    Local,
    /// Nothing, so no answer from before can be trusted.
    Missing,
    Noted(Box<str>),
}

/// The note on one login.
pub(crate) struct LoginNote<'a> {
    journal: &'a Arc<Journal>,
    note: Note,
    caching_period: Duration,
}

impl<'a> LoginNote<'a> {
    pub(super) fn new(
        journal: &'a Arc<Journal>,
        login: Fingerprint,
        caching_period: Duration,
    ) -> Self {
        let note = Note::on(login, KEY);
        Self {
            journal,
            note,
            caching_period,
        }
    }

    pub async fn mark(&self) -> Result<Mark, AuthError> {
        let value = (self.journal.shared)
            .read(self.note)
            .await
            .map_err(AuthError::unavailable)?;
        let mark = value.as_ref().and_then(|value| value.as_str());
        Ok(mark.map_or(Mark::Missing, |mark| Mark::Noted(mark.into())))
    }

    /// For a login that the provider has just confirmed. A note that has come meanwhile may be a logout's.
    pub async fn begin(&self) -> Result<Mark, AuthError> {
        let mark = Id::default().to_string();
        match (self.journal.shared)
            .add(self.note, mark.clone().into(), self.end())
            .await
        {
            Ok(true) => Ok(Mark::Noted(mark.into())),
            Ok(false) => Ok(Mark::Missing),
            Err(error) => Err(AuthError::unavailable(error)),
        }
    }

    pub async fn log_out(&self) -> Result<(), AuthError> {
        let (mark, end) = (Id::default().to_string(), self.end());
        let written = (self.journal.shared).write(self.note, mark.clone().into(), end);
        written.await.map_err(AuthError::unavailable)?;
        self.journal.remember(self.note, Written::Mark(mark), end);
        Ok(())
    }

    fn end(&self) -> OffsetDateTime {
        OffsetDateTime::now_utc() + self.caching_period * NOTE_LASTS
    }
}
