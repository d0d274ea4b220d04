//! A pool whose connections each have the caller who acquired them, or none.

use std::fmt;
use std::sync::Arc;

use futures_core::future::BoxFuture;
use secure_runtime::__private::without_context;
use sqlx::pool::PoolConnectionMetadata;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, Executor, PgConnection, PgPool, Row};

use crate::caller::{Caller, Span};
use crate::error::{Cause, Error};
use crate::plan::Plan;
use crate::verify::verify;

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
    after_connect: Option<Hook<()>>,
    before_acquire: Option<Hook<bool>>,
    after_release: Option<Hook<bool>>,
}

macro_rules! hooks {
    ($($name:ident -> $answer:ty;)+) => {
        impl Hooks {$(
            #[doc = concat!("As [`PgPoolOptions::", stringify!($name), "`].")]
            pub fn $name<F>(mut self, hook: F) -> Self
            where
                for<'c> F: Fn(&'c mut PgConnection, PoolConnectionMetadata) -> BoxFuture<'c, sqlx::Result<$answer>> + Send + Sync + 'static,
            {
                self.$name = Some(Box::new(hook));
                self
            }
        )+}
    };
}

hooks! {
    after_connect -> ();
    before_acquire -> bool;
    after_release -> bool;
}

impl fmt::Debug for Hooks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hooks").finish_non_exhaustive()
    }
}

struct Shared {
    caller: Caller,
    hooks: Hooks,
}

impl Shared {
    /// sqlx runs this in the task that acquires, or else in one of its own, which has no caller.
    async fn after_connect(
        self: Arc<Self>,
        connection: &mut PgConnection,
        facts: PoolConnectionMetadata,
    ) -> sqlx::Result<()> {
        if !is_direct(connection).await? {
            return Err(sqlx::Error::Configuration(Box::new(pooler())));
        }
        if let Some(hook) = &self.hooks.after_connect {
            hook(connection, facts).await?;
        }
        self.caller.query().execute(connection).await.map(drop)
    }

    async fn before_acquire(
        self: Arc<Self>,
        connection: &mut PgConnection,
        facts: PoolConnectionMetadata,
    ) -> sqlx::Result<bool> {
        if let Some(hook) = &self.hooks.before_acquire
            && !hook(connection, facts).await?
        {
            return Ok(false);
        }
        self.caller.query().execute(connection).await.map(|_| true)
    }

    /// `try_acquire` runs no hook, so an idle connection must have no caller. One that is in a transaction is closed,
    /// since a `ROLLBACK` would bring the caller back. In a simple query, the two times are equal only outside one.
    async fn after_release(
        self: Arc<Self>,
        connection: &mut PgConnection,
        facts: PoolConnectionMetadata,
    ) -> sqlx::Result<bool> {
        let clear =
            "SELECT now() = statement_timestamp(), set_config('secure.policies', '', false)";
        match (
            connection.fetch_one(clear).await?.try_get(0)?,
            &self.hooks.after_release,
        ) {
            (true, Some(hook)) => hook(connection, facts).await,
            (is_outside_transaction, _) => Ok(is_outside_transaction),
        }
    }
}

pub async fn connect(
    plan: Plan,
    pool: PgPoolOptions,
    options: PgConnectOptions,
    hooks: Hooks,
) -> Result<PgPool, Error> {
    let options = options.options([("secure.direct", "on")]);
    // The pool would only try again until its time is up.
    let mut first = options
        .connect()
        .await
        .map_err(|error| match error.as_database_error() {
            Some(refusal) if refusal.message().contains("unsupported startup parameter") => {
                pooler()
            }
            _ => error.into(),
        })?;
    if !is_direct(&mut first).await? {
        return Err(pooler());
    }
    first.close().await?;
    let shared = Arc::new(Shared {
        caller: Caller::new(plan, Span::Session),
        hooks,
    });
    let [connecting, acquiring, releasing] = [(); 3].map(|()| shared.clone());
    // Setting the caller tests the connection too.
    let pool = (pool.test_before_acquire(false))
        .after_connect(move |connection, facts| {
            Box::pin(connecting.clone().after_connect(connection, facts))
        })
        .before_acquire(move |connection, facts| {
            Box::pin(acquiring.clone().before_acquire(connection, facts))
        })
        .after_release(move |connection, facts| {
            Box::pin(releasing.clone().after_release(connection, facts))
        })
        .connect_with(options);
    // Its first connections go to the idle ones with no hook.
    let pool = without_context(pool).await?;
    match verify(shared.caller.plan(), &pool).await {
        Ok(_) => Ok(pool),
        Err(error) => {
            pool.close().await;
            Err(error)
        }
    }
}

/// A setting goes back to its start-up option only in a session that was started with it.
async fn is_direct(connection: &mut PgConnection) -> sqlx::Result<bool> {
    let ask = "RESET secure.direct; SELECT current_setting('secure.direct', true) IS NOT DISTINCT FROM 'on'";
    connection.fetch_one(ask).await?.try_get(0)
}

fn pooler() -> Error {
    Error::NotEnforced(vec![Cause::new(
        "the connection goes through a pooler such as PgBouncer, which would run one caller's queries as another",
        "connect to PostgreSQL itself, or use `verify` and `begin` in place of `connect`",
    )])
}
