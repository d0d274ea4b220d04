//! The session that the application gets for one request.

use std::sync::Arc;
use std::time::Duration;

use tower_sessions_core::session::Id;
use tower_sessions_core::{Expiry, Session};

use super::record::Fingerprint;
use super::store::{Store, Stored};
use super::view::View;
use crate::auth::AuthError;

/// Which session a caller gets.
#[derive(Clone, Copy)]
pub(crate) enum Seat {
    /// An empty one that is never stored, for a token.
    Stateless,
    Anonymous(Option<Id>),
    Owned(Id, Fingerprint),
}

impl Seat {
    /// A session that was somebody's stays theirs, even after their login has ended.
    pub fn of_visitor(stored: Option<&Stored>) -> Self {
        let unowned = stored.filter(|stored| stored.login.is_none());
        Self::Anonymous(unowned.map(|stored| stored.record.id))
    }

    /// `None` if `stored` is not this user's yet.
    pub fn of_user(validation: Option<Fingerprint>, stored: Option<&Stored>) -> Option<Self> {
        let Some(owner) = validation else {
            return Some(Self::Stateless);
        };
        let own = stored.filter(|stored| stored.owner() == validation)?;
        Some(Self::Owned(own.record.id, owner))
    }

    fn id(self) -> Option<Id> {
        match self {
            Self::Stateless => None,
            Self::Anonymous(id) => id,
            Self::Owned(id, _) => Some(id),
        }
    }
}

pub(crate) struct OpenSession {
    /// It loads nothing until it is used.
    pub handle: Session,
    seat: Seat,
}

impl OpenSession {
    pub(super) fn new(store: Arc<Store>, seat: Seat, idle_timeout: Duration) -> Self {
        let idle = idle_timeout.try_into().unwrap_or(time::Duration::MAX);
        let owner = match seat {
            Seat::Owned(_, owner) => Some(owner),
            _ => None,
        };
        let view = Arc::new(View::new(store, owner));
        let handle = Session::new(seat.id(), view, Some(Expiry::OnInactivity(idle)));
        Self { handle, seat }
    }

    pub fn has_changes(&self) -> bool {
        self.handle.is_modified() && !matches!(self.seat, Seat::Stateless)
    }

    /// Stores the changes. If the id has changed, returns the new one.
    pub async fn save(&self) -> Result<Option<Option<Id>>, AuthError> {
        if !self.handle.is_empty().await {
            self.handle.save().await.map_err(AuthError::unavailable)?;
        }
        Ok(Some(self.handle.id()).filter(|id| *id != self.seat.id()))
    }
}
