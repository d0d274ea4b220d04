//! What kind of failure an outage is. The audit log gets this, and never the error's own text.

use std::error::Error;
use std::io::{self, ErrorKind};

use tower_sessions_core::{session, session_store};

/// A store's error is only a text, so its time-out is told by that.
pub(crate) const STORE_TIMEOUT: &str = "the session store did not answer in time";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    ProviderTimeout,
    ProviderUnreachable,
    /// It has answered, with an error or with something that cannot be used.
    ProviderError,
    StoreTimeout,
    StoreError,
}

impl Cause {
    /// What this one error in a chain of sources tells.
    pub fn of(error: &(dyn Error + 'static)) -> Option<Self> {
        #[cfg(feature = "__client")]
        match error.downcast_ref::<reqwest::Error>() {
            Some(error) if error.is_timeout() => return Some(Self::ProviderTimeout),
            Some(error) if error.is_connect() => return Some(Self::ProviderUnreachable),
            _ => {}
        }
        let of_store = match error.downcast_ref() {
            Some(session::Error::Store(error)) => Some(error),
            Some(_) => return Some(Self::StoreError),
            None => error.downcast_ref(),
        };
        match of_store {
            Some(session_store::Error::Backend(text)) if text == STORE_TIMEOUT => {
                Some(Self::StoreTimeout)
            }
            Some(_) => Some(Self::StoreError),
            None => match error.downcast_ref::<io::Error>()?.kind() {
                ErrorKind::TimedOut => Some(Self::ProviderTimeout),
                ErrorKind::ConnectionRefused
                | ErrorKind::HostUnreachable
                | ErrorKind::NetworkUnreachable => Some(Self::ProviderUnreachable),
                _ => None,
            },
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::ProviderTimeout => "provider_timeout",
            Self::ProviderUnreachable => "provider_unreachable",
            Self::ProviderError => "provider_error",
            Self::StoreTimeout => "store_timeout",
            Self::StoreError => "store_error",
        }
    }
}
