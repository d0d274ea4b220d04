use std::sync::Arc;

use super::record::Fingerprint;
use super::stored::Stored;

/// Which session a caller gets.
pub(crate) enum SessionChoice {
    /// An empty one that is never stored, for a token.
    Stateless,
    /// A visitor's, which starts when something is put in it.
    New,
    Existing(Arc<Stored>),
}

impl SessionChoice {
    /// A session that was somebody's stays theirs, even after their login has ended.
    pub fn of_visitor(stored: Option<Arc<Stored>>) -> Self {
        stored
            .filter(|stored| stored.login.is_none())
            .map_or(Self::New, Self::Existing)
    }

    /// The error gives `stored` back, if it is not this user's yet.
    #[inline]
    pub fn of_user(
        validation: Option<&Fingerprint>,
        stored: Option<Arc<Stored>>,
    ) -> Result<Self, Option<Arc<Stored>>> {
        let is_own =
            |stored: &Stored| stored.login.as_ref().map(|login| &login.validation) == validation;
        match stored {
            _ if validation.is_none() => Ok(Self::Stateless),
            Some(stored) if is_own(&stored) => Ok(Self::Existing(stored)),
            other => Err(other),
        }
    }

    pub(super) fn stored(&self) -> Option<&Stored> {
        match self {
            Self::Existing(stored) => Some(stored),
            _ => None,
        }
    }
}
