use std::process::Command;

use axum::Router;

use crate::runs::Runs;
use crate::server::serve;

/// Runs this program's `test` in a process whose environment names an HTTP proxy. It must pass, and
/// send that proxy nothing.
pub async fn assert_bypasses_proxy(test: &'static str) {
    let requests = Runs::default();
    let proxy = serve(Router::new().fallback(requests.route())).await;
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", test]).env_clear();
    command.env("HTTP_PROXY", format!("http://{proxy}"));
    let output = tokio::task::spawn_blocking(move || command.output());
    let printed = String::from_utf8(output.await.unwrap().unwrap().stdout).unwrap();
    assert_eq!(requests.count(), 0);
    assert!(printed.contains("ok. 1 passed"), "{printed}");
}
