//! The session that the application gets for one request.

use std::net::IpAddr;
use std::sync::Arc;

use tower_sessions_core::Session;
use tower_sessions_core::session::Id;

use super::choice::SessionChoice;
use super::lifetime::Lifetime;
use super::store::Store;
use super::view::View;
use crate::auth::AuthError;

pub(crate) struct OpenSession {
    /// It loads nothing until it is used.
    pub handle: Session,
    view: Arc<View>,
}

/// What the browser's cookie must become.
pub(super) struct NewCookie {
    pub id: Option<Id>,
    pub lifetime: Option<Lifetime>,
}

impl OpenSession {
    #[inline]
    pub(super) fn new(store: Arc<Store>, choice: SessionChoice, address: Option<IpAddr>) -> Self {
        let (id, expiry) = match choice.stored() {
            Some(stored) => (Some(stored.record.id), stored.expiry),
            None => (None, store.usual.expiry()),
        };
        let view = Arc::new(View::new(store, choice, address));
        let handle = Session::new(id, view.clone(), Some(expiry));
        Self { handle, view }
    }

    #[inline]
    pub fn has_changes(&self) -> bool {
        self.handle.is_modified() && !matches!(self.view.choice, SessionChoice::Stateless)
    }

    pub(super) async fn save(&self) -> Result<Option<NewCookie>, AuthError> {
        let before = self.view.choice.stored();
        let lifetime =
            Lifetime::chosen(self.handle.expiry()).filter(|it| *it != self.view.store.usual);
        let is_retimed = lifetime != before.and_then(|stored| stored.lifetime);
        if is_retimed {
            self.view.retime(lifetime);
        }
        if !self.handle.is_empty().await {
            self.handle.save().await.map_err(AuthError::unavailable)?;
        }
        let id = self.handle.id();
        // The other request's cookie must stand.
        if id.is_some() && self.view.is_overtaken() {
            return Ok(None);
        }
        let is_new = id != before.map(|stored| stored.record.id) || (is_retimed && id.is_some());
        Ok(is_new.then_some(NewCookie { id, lifetime }))
    }
}
