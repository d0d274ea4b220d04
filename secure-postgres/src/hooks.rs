use std::fmt;

use futures_util::future::BoxFuture;
use sqlx::PgConnection;
use sqlx::pool::PoolConnectionMetadata;

type Hook<T> = Box<
    dyn for<'c> Fn(&'c mut PgConnection, PoolConnectionMetadata) -> BoxFuture<'c, sqlx::Result<T>>
        + Send
        + Sync,
>;

/// Your own hooks, for [`Policies::connect_with`](crate::Policies::connect_with). Those in a `PgPoolOptions` are
/// replaced, since sqlx cannot give them back. Each takes what its namesake there does, and runs with no caller on the connection.
#[derive(Default)]
#[must_use]
pub struct Hooks {
    pub(crate) after_connect: Option<Hook<()>>,
    pub(crate) before_acquire: Option<Hook<bool>>,
    pub(crate) after_release: Option<Hook<bool>>,
}

impl Hooks {
    /// As [`sqlx::pool::PoolOptions::after_connect`].
    pub fn after_connect<F>(mut self, hook: F) -> Self
    where
        for<'c> F: Fn(&'c mut PgConnection, PoolConnectionMetadata) -> BoxFuture<'c, sqlx::Result<()>>
            + Send
            + Sync
            + 'static,
    {
        self.after_connect = Some(Box::new(hook));
        self
    }

    /// As [`sqlx::pool::PoolOptions::before_acquire`].
    pub fn before_acquire<F>(mut self, hook: F) -> Self
    where
        for<'c> F: Fn(&'c mut PgConnection, PoolConnectionMetadata) -> BoxFuture<'c, sqlx::Result<bool>>
            + Send
            + Sync
            + 'static,
    {
        self.before_acquire = Some(Box::new(hook));
        self
    }

    /// As [`sqlx::pool::PoolOptions::after_release`].
    pub fn after_release<F>(mut self, hook: F) -> Self
    where
        for<'c> F: Fn(&'c mut PgConnection, PoolConnectionMetadata) -> BoxFuture<'c, sqlx::Result<bool>>
            + Send
            + Sync
            + 'static,
    {
        self.after_release = Some(Box::new(hook));
        self
    }
}

impl fmt::Debug for Hooks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hooks").finish_non_exhaustive()
    }
}
