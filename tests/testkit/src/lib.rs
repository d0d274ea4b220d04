//! What the tests of the web layer and the wrappers share: one guarded application, a client with
//! a cookie jar, and real servers on loopback.

#![allow(
    missing_docs,
    missing_debug_implementations,
    reason = "only tests use this"
)]

mod app;
#[cfg(feature = "browser")]
mod browser;
mod client;
mod database;
mod folder;
mod log;
mod manual;
mod pgbouncer;
mod proxy;
mod redis;
mod runs;
mod server;

pub use app::{App, AppOn, Axum, Framework};
#[cfg(feature = "browser")]
pub use browser::Browser;
pub use client::{Client, Reply, first_but};
pub use database::Database;
pub use folder::TempDir;
pub use log::Log;
pub use manual::{manual, manual_block, manual_row};
pub use pgbouncer::PgBouncer;
pub use proxy::assert_bypasses_proxy;
pub use redis::Redis;
pub use runs::Runs;
pub use server::{Server, free_port, listen, run, serve};
