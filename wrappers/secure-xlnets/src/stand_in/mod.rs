//! An HTTP server that stands in for XLNets and its gateway, with a login page and invented users.
//!
//! It listens on loopback, and anyone who reaches it can be any of its users.
//!
//! ```
//! use secure_xlnets::stand_in::{StandIn, StandInUser};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let editor = StandInUser::staff("eeditor", "Edurne", "Editor").with_instances("X21A", ["X21A-IN-0003"]);
//! let stand_in = StandIn::start(0, [editor]).await?;
//! let xlnets = stand_in.wrapper().application("X21A").build()?;
//! let cookies = stand_in.log_in("eeditor").expect("that user exists");
//! # assert_eq!(cookies.len(), 4);
//! # Ok(())
//! # }
//! ```

mod documents;
mod server;
mod user;

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::oneshot;

pub use user::StandInUser;

use crate::{Operation, Xlnets, XlnetsBuilder};

/// A running stand-in. It stops when this is dropped.
#[derive(Debug)]
pub struct StandIn {
    url: String,
    state: Shared,
    _stop: oneshot::Sender<()>,
}

/// What an operation does instead of its work.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Fault {
    /// It answers properly, but this much later.
    Delay(Duration),
    /// It answers with this status and body.
    Reply(u16, Vec<u8>),
}

#[derive(Clone, Debug, Default)]
struct Shared(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    users: Vec<StandInUser>,
    /// The user of each session id.
    sessions: HashMap<String, usize>,
    last_session: u128,
    calls: HashMap<Operation, usize>,
    faults: HashMap<Operation, Fault>,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl StandIn {
    /// Starts serving on `port` of 127.0.0.1, or on a free one for 0, in the current tokio runtime.
    ///
    /// # Errors
    ///
    /// The port cannot be bound.
    pub async fn start(
        port: u16,
        users: impl IntoIterator<Item = StandInUser>,
    ) -> std::io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
        let url = format!("http://{}", listener.local_addr()?);
        let state = Shared::default();
        state.lock().users.extend(users);
        let (_stop, stopped) = oneshot::channel();
        let server = axum::serve(listener, server::router(state.clone()));
        tokio::spawn(
            server
                .with_graceful_shutdown(async { stopped.await.unwrap_or(()) })
                .into_future(),
        );
        Ok(Self { url, state, _stop })
    }

    /// Its URL, which is the gateway's. The login page is at `/login` under it.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// A builder with this stand-in's URLs. It still needs an application.
    pub fn wrapper(&self) -> XlnetsBuilder {
        Xlnets::builder()
            .gateway_url(&self.url)
            .login_url(format!("{}/login", self.url))
    }

    /// Logs in the user with this id, as the login page would, and returns the cookies.
    pub fn log_in(&self, id: &str) -> Option<Vec<(String, String)>> {
        self.state.lock().log_in(id)
    }

    /// How often `operation` has been called.
    pub fn calls(&self, operation: Operation) -> usize {
        self.state
            .lock()
            .calls
            .get(&operation)
            .copied()
            .unwrap_or(0)
    }

    /// Makes `operation` go wrong from now on, or, with `None`, work again.
    pub fn set_fault(&self, operation: Operation, fault: Option<Fault>) {
        let faults = &mut self.state.lock().faults;
        match fault {
            Some(fault) => faults.insert(operation, fault),
            None => faults.remove(&operation),
        };
    }
}
