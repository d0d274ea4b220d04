//! What is left of a session id that has ended.
//!
//! SQL stores insert what they are asked to save, so a request that is still under way can bring a
//! deleted session back. In a shared store, an id with this note stays dead all the same.

use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use tower_sessions_core::session::Id;

use super::record::Fingerprint;
use super::shared::Note;
use crate::bounded::Kept;

pub(super) const KEY: &str = "secure.ended";

/// How long a request that was sent before the new cookie came may take to arrive.
const GRACE: Duration = Duration::from_secs(60);

/// How long a logout with the old id still reaches the new one.
const REACH: Duration = Duration::from_secs(600);

pub(super) fn note_on(id: Id) -> Note {
    Note::on(Fingerprint::of([KEY, &id.to_string()]), KEY)
}

/// It is a stored format.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ending {
    at: SystemTime,
    successor: Option<Successor>,
}

/// The session that takes an ended one's place. It may not be there yet.
#[derive(Clone, Serialize, Deserialize)]
struct Successor {
    id: String,
    owner: Fingerprint,
    user_changed: bool,
}

impl Ending {
    pub fn for_good() -> Self {
        Self {
            at: SystemTime::now(),
            successor: None,
        }
    }

    pub fn for_successor(id: Id, owner: Fingerprint, user_changed: bool) -> Self {
        let successor = Some(Successor {
            id: id.to_string(),
            owner,
            user_changed,
        });
        Self {
            successor,
            ..Self::for_good()
        }
    }

    pub fn has_successor(&self) -> bool {
        self.successor.is_some()
    }

    fn is_within(&self, span: Duration) -> bool {
        self.at.elapsed().unwrap_or_default() < span
    }

    /// The session that a request may join which proves a login of `owner`, and whether the user changed.
    pub fn to_join(&self, owner: Fingerprint) -> Option<(Id, bool)> {
        let successor = self
            .successor
            .as_ref()
            .filter(|it| it.owner == owner && self.is_within(GRACE))?;
        Some((successor.id.parse().ok()?, successor.user_changed))
    }

    pub fn to_log_out(&self) -> Option<Id> {
        self.successor
            .as_ref()
            .filter(|_| self.is_within(REACH))?
            .id
            .parse()
            .ok()
    }
}

impl Kept for Ending {
    type Holder = Option<Fingerprint>;

    fn holder(&self) -> Option<Self::Holder> {
        Some(self.successor.as_ref().map(|it| it.owner))
    }

    fn is_over(&self) -> bool {
        !self.is_within(REACH)
    }
}
