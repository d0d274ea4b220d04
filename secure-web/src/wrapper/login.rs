use std::time::SystemTime;

use secure_runtime::Authentication;

/// A provider's answer: who a claim is.
#[derive(Clone, Debug)]
#[must_use]
pub struct Login {
    pub(crate) who: Authentication,
    pub(crate) expires_at: Option<SystemTime>,
}

impl Login {
    /// The login of `who`.
    ///
    /// If two people can share a name, give the credentials a validation id that tells them apart.
    pub fn new(who: Authentication) -> Self {
        let expires_at = None;
        Self { who, expires_at }
    }

    /// Keeps the answer from being reused after `time`, whatever the caching period.
    pub fn with_expiry(mut self, time: SystemTime) -> Self {
        self.expires_at = Some(time);
        self
    }
}
