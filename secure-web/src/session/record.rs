use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tower_sessions_core::session::Record;

/// The key of the login record among the application's own session data.
pub(super) const KEY: &str = "secure.login";

const VERSION: u32 = 1;

/// A SHA-256 hash that stands in for secrets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Fingerprint(#[serde(with = "hex")] pub [u8; 32]);

impl Fingerprint {
    /// Each text is hashed with its length, so that no two lists run together.
    pub fn of<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut hash = Sha256::new();
        for text in texts {
            hash.update(u32::try_from(text.len()).unwrap_or(u32::MAX).to_le_bytes());
            hash.update(text);
        }
        Self(hash.finalize().into())
    }

    /// Enough of it to tell logins apart in the audit log.
    pub fn label(self) -> String {
        hex::encode(&self.0[..6])
    }
}

/// Whose session this is. It is a stored format, which every later release must read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct LoginRecord {
    version: u32,
    pub wrapper: String,
    /// Of the wrapper's name, the principal and the validation id.
    pub validation: Fingerprint,
    /// What a login page stored, for as long as that login lasts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub claim: Option<Vec<String>>,
}

impl LoginRecord {
    pub fn new(wrapper: &str, validation: Fingerprint, claim: Option<Vec<String>>) -> Self {
        Self {
            version: VERSION,
            wrapper: wrapper.to_owned(),
            validation,
            claim,
        }
    }

    /// The record in `session`. One that cannot be read is somebody's all the same, so it comes
    /// back as a record that matches nobody.
    pub fn of(session: &Record) -> Option<Self> {
        let record = Self::deserialize(session.data.get(KEY)?).ok();
        Some(
            record
                .filter(|record| record.version == VERSION)
                .unwrap_or_default(),
        )
    }

    pub fn write_to(&self, session: &mut Record) {
        session.data.insert(KEY.to_owned(), serde_json::json!(self));
    }
}
