//! The user's cookies go to the gateway, and nowhere else.

use std::process::Command;

use axum::Router;
use axum::response::Redirect;
use secure_testkit::{App, free_port, run, serve};
use secure_xlnets::Operation;

use crate::Rig;

#[tokio::test]
async fn a_redirect_is_not_followed() {
    let rig = Rig::new().await;
    let target = Redirect::temporary(&format!("{}/session", rig.0.url()));
    let moved = serve(Router::new().fallback(async move || target)).await;
    let wrapper = rig
        .wrapper()
        .operation_url(Operation::Session, format!("http://{moved}"));
    let app = App::behind(wrapper.build().unwrap());
    let reply = rig.log_in(app.client(), "ana").get("/orders").await;
    assert_eq!(
        (reply.status, app.runs(), rig.0.calls(Operation::Session)),
        (503, 0, 0)
    );
}

/// A process cannot safely change its own environment, so a login runs in another.
#[test]
fn a_proxy_in_the_environment_is_not_used() {
    let printed = run(Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "journey::the_session_cookie_alone_is_a_login"])
        .env("HTTP_PROXY", format!("http://127.0.0.1:{}", free_port()))
        .env_remove("NO_PROXY")
        .env_remove("no_proxy"));
    assert!(printed.contains("1 passed"), "{printed}");
}
