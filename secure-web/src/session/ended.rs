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

pub(super) fn note_on(id: Id) -> Note {
    Note::on(Fingerprint::of([KEY, &id.to_string()]), KEY)
}

/// The session that took an ended one's place. Only a request with a login of its own, the same, may
/// follow it there. It is a stored format.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Successor {
    id: String,
    owner: Fingerprint,
    until: SystemTime,
    pub user_changed: bool,
}

impl Successor {
    pub fn new(id: Id, owner: Fingerprint, user_changed: bool) -> Self {
        Self {
            id: id.to_string(),
            owner,
            until: SystemTime::now() + GRACE,
            user_changed,
        }
    }

    pub fn id_for(&self, owner: Fingerprint) -> Option<Id> {
        self.id
            .parse()
            .ok()
            .filter(|_| self.owner == owner && !self.is_over())
    }
}

impl Kept for Successor {
    type Holder = Fingerprint;

    fn holder(&self) -> Option<Fingerprint> {
        Some(self.owner)
    }

    fn is_over(&self) -> bool {
        self.until <= SystemTime::now()
    }
}
