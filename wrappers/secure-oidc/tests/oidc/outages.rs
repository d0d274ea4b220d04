//! Faults that are the application's or its store's, and so must cost no user their login.

use std::time::Duration;

use futures_util::future::join_all;
use secure_testkit::{App, Log, Redis, first_but};
use serde_json::json;
use tokio::time::{sleep, timeout};

use crate::back_channel::{form, tell};
use crate::provider::Provider;
use crate::refresh::fall_due;
use crate::store::{Store, at};
use crate::{layer, log_in, logged_in, orders, start};

const SECRET: &str = "client_secret_env = 'CARGO_PKG_NAME'\n";

#[tokio::test]
async fn a_refresh_that_refuses_the_client_gives_503_and_keeps_the_login() {
    let refusals = [
        (401, "invalid_client"),
        (400, "invalid_client"),
        (401, "unauthorized_client"),
        (401, "access_denied"),
    ];
    join_all(refusals.map(async |(status, code)| {
        let (provider, app) = start(&format!("{SECRET}refresh_interval = 1")).await;
        let mut client = logged_in(&provider, &app).await;
        for (failure, expected) in [
            (Some(("/token", status, json!({ "error": code }))), 503),
            (None, 200),
        ] {
            provider.with(|state| state.failure = failure);
            fall_due().await;
            assert_eq!(orders(&app, &mut client).await, expected, "{code}");
        }
    }))
    .await;
}

#[tokio::test]
async fn a_refused_secret_names_the_other_way_to_send_it() {
    let log = Log::capture();
    for posts in [false, true] {
        let (provider, app) = start(&format!("{SECRET}client_secret_post = {posts}")).await;
        provider.with(|state| {
            state.failure = Some(("/token", 401, json!({ "error": "invalid_client" })))
        });
        assert_eq!(
            log_in(&provider, &mut app.client(), "/me").await.status,
            401
        );
        assert!(
            log.text()
                .contains(&format!("set `client_secret_post = {}`", !posts))
        );
    }
}

#[tokio::test]
async fn a_slow_refresh_keeps_its_turn() {
    let provider = Provider::start().await;
    let apps = Store::default().instances(&provider, "timeout = 9");
    provider.with(|state| state.tokens = json!({ "expires_in": 1 }));
    let client = logged_in(&provider, &apps[0]).await;
    apps[1].client().get("/oidc/login").await;
    provider.with(|state| (state.tokens, state.delay) = (json!({}), Duration::from_secs(5)));
    fall_due().await;
    let request = async |app| at(app, &client).get("/orders").await.status;
    assert_eq!(join_all(apps.iter().map(request)).await, [200; 2]);
    assert_eq!(provider.refreshes(), 1);
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn another_instance_takes_over_the_refresh_of_one_that_has_stopped() {
    let (provider, redis) = (Provider::start().await, Redis::start());
    let instance = || layer(&provider, "refresh_interval = 1");
    let stopping = App::new(instance().session_store(redis.store().await));
    let other = App::new(instance().session_store(redis.store().await));
    let mut client = logged_in(&provider, &stopping).await;
    provider.with(|state| state.delay = Duration::from_secs(600));
    fall_due().await;

    // Its tasks end with their runtime.
    let mut last = client.clone();
    let life = tokio::task::spawn_blocking(move || {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let request = async { timeout(Duration::from_secs(1), last.get("/orders")).await };
        runtime.enable_all().build().unwrap().block_on(request)
    });
    assert!(life.await.unwrap().is_err());

    provider.with(|state| state.delay = Duration::ZERO);
    client = at(&other, &client);
    assert_eq!(
        (orders(&other, &mut client).await, provider.refreshes()),
        (200, 1)
    );
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn a_store_that_stalls_during_a_refresh_gets_the_new_token_when_it_wakes() {
    let (provider, redis) = (Provider::start().await, Redis::start());
    let instance =
        || layer(&provider, "refresh_interval = 1").provider_timeout(Duration::from_secs(1));
    let refreshing = App::new(instance().session_store(redis.store().await));
    let other = App::new(instance().session_store(redis.store().await));
    let mut client = logged_in(&provider, &refreshing).await;
    provider.with(|state| state.delay = Duration::from_millis(600));
    fall_due().await;
    let stall = async {
        sleep(Duration::from_millis(300)).await;
        redis.signal("STOP");
        sleep(Duration::from_secs(4)).await;
        provider.with(|state| state.delay = Duration::ZERO);
        redis.signal("CONT");
    };
    assert_eq!(tokio::join!(orders(&refreshing, &mut client), stall).0, 503);
    client = at(&other, &client);
    let request = async || orders(&other, &mut client).await;
    assert_eq!(first_but(&[503], request).await, 200);
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn a_providers_logout_outlasts_a_restart_from_a_snapshot() {
    let (provider, mut redis) = (Provider::start().await, Redis::start());
    let told = App::new(layer(&provider, "").session_store(redis.store().await));
    let other = App::new(layer(&provider, "").session_store(redis.store().await));
    let mut client = logged_in(&provider, &other).await;
    redis.ask("SAVE");
    assert_eq!(tell(&told, &form(&provider, None, &json!({}))).await, 200);
    redis.restart();
    let request = async || orders(&other, &mut client).await;
    assert_eq!(first_but(&[200, 503], request).await, 302);
}
