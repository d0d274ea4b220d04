use std::time::SystemTime;

use secure_runtime::Authentication;

/// A provider's answer: who a claim is.
#[derive(Clone, Debug)]
#[must_use]
pub struct Login {
    pub(crate) who: Authentication,
    pub(crate) expires_at: Option<SystemTime>,
    pub(crate) attached_bytes: usize,
}

impl Login {
    /// The login of `who`.
    ///
    /// If two people can share a name, give the credentials a validation id that tells them apart.
    pub fn new(who: Authentication) -> Self {
        Self {
            who,
            expires_at: None,
            attached_bytes: 0,
        }
    }

    /// How large the credentials' extensions are. It is for this project's wrappers, and may change in any release.
    #[doc(hidden)]
    pub fn with_attached_bytes(mut self, count: usize) -> Self {
        self.attached_bytes = count;
        self
    }

    /// Keeps the answer from being reused after `time`, whatever the caching period.
    pub fn with_expiry(mut self, time: SystemTime) -> Self {
        self.expires_at = Some(time);
        self
    }
}
