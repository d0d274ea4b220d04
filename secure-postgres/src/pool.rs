//! A pool whose connections each have the caller who acquired them, or none.

use std::sync::Arc;

use futures_util::FutureExt;
use secure_runtime::__private::without_context;
use sqlx::pool::PoolConnectionMetadata;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, Executor, PgConnection, PgPool, Row};

use crate::caller::{Caller, Span};
use crate::error::{Cause, Error};
use crate::hooks::Hooks;
use crate::plan::Plan;
use crate::verify::verify;

/// A transaction that was left open is ended first, since a later `ROLLBACK` would bring the caller back.
/// The `BEGIN` spares the others a warning.
const CLEAR: &str = "BEGIN; ROLLBACK; SET secure.policies = ''";

struct Shared {
    caller: Caller,
    hooks: Hooks,
    can_send_ahead: bool,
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

    /// `try_acquire` runs no hook, so an idle connection must have no caller.
    async fn after_release(
        self: Arc<Self>,
        connection: &mut PgConnection,
        facts: PoolConnectionMetadata,
    ) -> sqlx::Result<bool> {
        if connection.is_in_transaction() {
            return Ok(false);
        }
        match &self.hooks.after_release {
            Some(hook) => {
                connection.execute(CLEAR).await?;
                hook(connection, facts).await
            }
            None if self.can_send_ahead => send_ahead(connection, CLEAR).await.map(|()| true),
            None => connection.execute(CLEAR).await.map(|_| true),
        }
    }
}

/// Sends `sql`, and leaves its answer to the ping with which sqlx ends a release. That saves a round trip, and an error
/// still closes the connection.
async fn send_ahead(connection: &mut PgConnection, sql: &'static str) -> sqlx::Result<()> {
    connection.flush().await?;
    connection.execute(sql).now_or_never().transpose().map(drop)
}

/// sqlx does not promise to send a statement when that is first polled, so this tries it.
async fn can_send_ahead(connection: &mut PgConnection) -> sqlx::Result<bool> {
    send_ahead(connection, "SET secure.direct = ahead").await?;
    connection
        .fetch_one("SELECT current_setting('secure.direct') = 'ahead'")
        .await?
        .try_get(0)
}

pub async fn connect(
    plan: Plan,
    pool: PgPoolOptions,
    options: PgConnectOptions,
    hooks: Hooks,
) -> Result<PgPool, Error> {
    let options = options.options([("secure.direct", "on"), ("jit", "off")]);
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
    let can_send_ahead = can_send_ahead(&mut first).await?;
    first.close().await?;
    let shared = Arc::new(Shared {
        caller: Caller::new(plan, Span::Session),
        hooks,
        can_send_ahead,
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
