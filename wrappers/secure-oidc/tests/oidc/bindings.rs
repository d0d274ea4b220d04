//! What ties an ID token to one login, and a login to one user.

use std::time::Duration;

use secure_testkit::App;
use serde_json::json;

use crate::failures::assert_failed;
use crate::provider::Provider;
use crate::{leave, log_in, logged_in, orders, query, start};

async fn log_ana_out(provider: &Provider, app: &App) {
    let event = json!({ "events": { "http://schemas.openid.net/event/backchannel-logout": {} } });
    let form = format!("logout_token={}", provider.sign(None, &[&event]));
    let reply = app.client().post("/oidc/backchannel-logout", &form).await;
    assert_eq!(reply.status, 200);
}

#[tokio::test]
async fn an_id_token_with_the_nonce_of_another_login_logs_nobody_in() {
    let (provider, app) = start("").await;
    let other = query(&leave(&mut app.client(), "/me").await);
    provider.with(|state| state.claims = json!({ "nonce": other["nonce"] }));
    let mut client = app.client();
    let reply = log_in(&provider, &mut client, "/me").await;
    assert_failed(&app, &mut client, &reply, 401).await;
}

#[tokio::test]
async fn a_sub_may_be_a_whole_number_and_no_other() {
    let (provider, app) = start("principal_claim = 'name'").await;
    provider.with(|state| state.claims = json!({ "sub": 1e30 }));
    let mut client = app.client();
    let reply = log_in(&provider, &mut client, "/me").await;
    assert_failed(&app, &mut client, &reply, 401).await;

    provider.with(|state| state.claims = json!({ "sub": 7 }));
    let mut client = logged_in(&provider, &app).await;
    assert_eq!(orders(&app, &mut client).await, 200);
}

#[tokio::test]
async fn a_logout_token_ends_a_login_with_a_short_lifetime() {
    let (provider, app) = start("login_lifetime = 600").await;
    let mut client = logged_in(&provider, &app).await;
    log_ana_out(&provider, &app).await;
    assert_eq!(orders(&app, &mut client).await, 302);
}

#[tokio::test]
async fn a_logout_token_ends_a_login_that_was_refreshed_with_no_id_token() {
    let (provider, app) = start("refresh_interval = 1\nuser_info = true").await;
    let mut client = logged_in(&provider, &app).await;
    provider.with(|state| state.tokens = json!({ "id_token": null }));
    tokio::time::sleep(Duration::from_millis(1_050)).await;
    let status = orders(&app, &mut client).await;
    assert_eq!((status, provider.refreshes()), (200, 1));
    log_ana_out(&provider, &app).await;
    assert_eq!(orders(&app, &mut client).await, 302);
}
