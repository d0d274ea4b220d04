use std::collections::BTreeSet;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;
use std::time::Duration;

use axum::Router;

/// Never the same one twice. The system may offer a port again before its server has bound it.
pub fn free_port() -> u16 {
    static GIVEN: Mutex<BTreeSet<u16>> = Mutex::new(BTreeSet::new());
    loop {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        if GIVEN.lock().unwrap().insert(port) {
            return port;
        }
    }
}

/// A listener on a free port of loopback, and its address.
pub async fn listen() -> (tokio::net::TcpListener, SocketAddr) {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    (listener, address)
}

/// Serves `router` on loopback for as long as the test's runtime lives.
pub async fn serve(router: Router) -> SocketAddr {
    let (listener, address) = listen().await;
    let service = router.into_make_service_with_connect_info::<SocketAddr>();
    tokio::spawn(axum::serve(listener, service).into_future());
    address
}

/// Runs a program to its end, and returns what it printed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// A server in a process of its own, which ends when this is dropped.
pub struct Server(Child, &'static str);

impl Server {
    /// For a server that `TERM` does not stop while it has clients.
    pub fn stopped_by(mut self, signal: &'static str) -> Self {
        self.1 = signal;
        self
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.0.id());
        let _ = Command::new("sh").args(["-c", &kill]).status();
    }

    /// Starts `command`, and waits until `port` takes connections on loopback.
    #[track_caller]
    pub fn start(command: &mut Command, port: u16) -> Self {
        Self::start_when(command, || TcpStream::connect(("127.0.0.1", port)).is_ok())
    }

    /// Starts `command`, and waits until it `is_listening`.
    #[track_caller]
    pub fn start_when(command: &mut Command, is_listening: impl Fn() -> bool) -> Self {
        let child = command.stdin(Stdio::null()).stdout(Stdio::null()).spawn();
        let mut server = Self(
            child.unwrap_or_else(|error| panic!("{command:?}: {error}")),
            "TERM",
        );
        for _ in 0..1200 {
            if is_listening() {
                return server;
            }
            assert!(
                server.0.try_wait().unwrap().is_none(),
                "{command:?} ended at once"
            );
            std::thread::sleep(Duration::from_millis(50));
        }
        panic!("{command:?} did not listen within a minute");
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // A signal first, so that a server with workers takes them along.
        self.signal(self.1);
        for _ in 0..200 {
            if !matches!(self.0.try_wait(), Ok(None)) {
                return;
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
