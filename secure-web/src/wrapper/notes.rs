//! What a flow stores. It is for secure-oidc, and may change in any release.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use serde_json::Value;

use super::AuthError;

/// Values that a flow keeps beside the sessions, where every instance finds them.
pub type Notes = Arc<dyn NoteStore>;

pub struct Note<'a> {
    pub value: Value,
    /// A shared store keeps it somewhat longer.
    pub lasts: Duration,
    /// Whose it is. When memory is full, one who holds too many loses them first.
    pub holder: Option<&'a str>,
}

#[async_trait]
pub trait NoteStore: Send + Sync {
    async fn read(&self, key: &[&str]) -> Result<Option<Value>, AuthError>;

    /// Writes a note that is not there yet, and says whether it did.
    async fn add(&self, key: &[&str], note: Note<'_>) -> Result<bool, AuthError>;

    async fn write(&self, key: &[&str], note: Note<'_>) -> Result<(), AuthError>;

    /// Writes the time of a logout, which a store that loses it is given again.
    async fn write_logout(&self, key: &[&str], at: u64, lasts: Duration) -> Result<(), AuthError>;

    async fn remove(&self, key: &[&str]) -> Result<(), AuthError>;
}
