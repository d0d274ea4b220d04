use std::time::Duration;

use futures_util::future::join_all;
use secure_testkit::{App, Client};
use secure_web::Caller;
use serde_json::json;
use tokio::time::{sleep, timeout};

use crate::provider::{Provider, State, new_key};
use crate::store::{Store, at};
use crate::{layer, log_in, logged_in, orders, start};

const EACH_SECOND: &str = "refresh_interval = 1\n";

pub async fn fall_due() {
    sleep(Duration::from_millis(1_050)).await;
}

#[tokio::test]
async fn roles_are_read_again_when_the_access_token_or_the_interval_ends() {
    join_all(
        [("", 1), (EACH_SECOND, 600)].map(async |(settings, lasts)| {
            let (provider, app) = start(settings).await;
            provider.with(|state| state.tokens = json!({ "expires_in": lasts }));
            let mut client = logged_in(&provider, &app).await;
            for (round, (roles, status)) in [(json!([]), 403), (json!(["EDITOR"]), 200)]
                .into_iter()
                .enumerate()
            {
                provider.with(|state| state.claims = json!({ "roles": roles }));
                fall_due().await;
                assert_eq!(
                    (orders(&app, &mut client).await, provider.refreshes()),
                    (status, round + 1)
                );
            }
        }),
    )
    .await;
}

#[tokio::test]
async fn a_refresh_that_is_refused_or_wrong_ends_the_login() {
    let faults: [fn(&mut State); 6] = [
        |it| it.failure = Some(("/token", 400, json!({ "error": "invalid_grant" }))),
        |it| it.claims = json!({ "sub": "bob" }),
        |it| it.claims = json!({ "aud": "other" }),
        |it| it.claims = json!({ "nonce": "another" }),
        |it| it.claims = json!({ "roles": 7 }),
        |it| it.key = Some(new_key()),
    ];
    join_all(faults.map(async |fault| {
        let (provider, app) = start(EACH_SECOND).await;
        let mut client = logged_in(&provider, &app).await;
        provider.with(fault);
        fall_due().await;
        for _ in 0..2 {
            assert_eq!(
                (orders(&app, &mut client).await, provider.refreshes()),
                (302, 1)
            );
        }
    }))
    .await;
}

#[tokio::test]
async fn an_outage_gives_503_and_loses_neither_the_login_nor_a_rotated_token() {
    let outages = [("/token", 500), ("/token", 429), ("/user", 503)];
    join_all(outages.map(async |(path, status)| {
        let (provider, app) = start("refresh_interval = 1\nuser_info = true").await;
        let mut client = logged_in(&provider, &app).await;
        provider.with(|state| {
            state.failure = Some((path, status, json!({ "error": "invalid_grant" })))
        });
        fall_due().await;
        assert_eq!(orders(&app, &mut client).await, 503);
        provider.with(|state| state.failure = None);
        fall_due().await;
        assert_eq!(orders(&app, &mut client).await, 200, "{path}");
    }))
    .await;
}

#[tokio::test]
async fn parallel_requests_share_one_refresh_on_one_instance_and_on_two() {
    let provider = Provider::start().await;
    let alone = App::new(layer(&provider, "").caching_period(Duration::ZERO));
    for apps in [
        [alone.clone(), alone],
        Store::default().instances(&provider, ""),
    ] {
        provider.with(|state| state.tokens = json!({ "expires_in": 1 }));
        let (client, before) = (logged_in(&provider, &apps[0]).await, provider.refreshes());
        provider
            .with(|state| (state.tokens, state.delay) = (json!({}), Duration::from_millis(150)));
        fall_due().await;
        let request = async |app| at(app, &client).get("/orders").await.status;
        assert_eq!(
            join_all(apps.iter().cycle().take(16).map(request)).await,
            [200; 16]
        );
        assert_eq!(provider.refreshes() - before, 1);
    }
}

#[tokio::test]
async fn a_client_that_hangs_up_does_not_lose_the_new_token() {
    let (provider, app) = start(EACH_SECOND).await;
    let mut client = logged_in(&provider, &app).await;
    provider.with(|state| state.delay = Duration::from_millis(400));
    fall_due().await;
    assert!(
        timeout(Duration::from_millis(150), client.get("/orders"))
            .await
            .is_err()
    );
    assert_eq!(
        (orders(&app, &mut client).await, provider.refreshes()),
        (200, 1)
    );
}

#[tokio::test]
async fn with_no_new_id_token_user_info_alone_gives_the_roles() {
    let (provider, app) = start("refresh_interval = 1\nuser_info = true").await;
    provider.with(|state| state.user_info = json!({ "roles": ["READER"] }));
    let mut client = logged_in(&provider, &app).await;
    provider
        .with(|state| (state.tokens, state.user_info) = (json!({ "id_token": null }), json!({})));
    fall_due().await;
    assert_eq!(orders(&app, &mut client).await, 403);
}

#[tokio::test]
async fn with_no_new_id_token_a_role_that_only_the_old_one_had_stays() {
    let (provider, app) = start("refresh_interval = 1\nuser_info = true").await;
    provider.with(|state| {
        state.claims = json!({ "roles": ["BANNED", "EDITOR"] });
        state.user_info = json!({ "roles": ["EDITOR", "A"] });
    });
    let mut client = logged_in(&provider, &app).await;
    provider.with(|state| {
        (state.tokens, state.user_info) = (json!({ "id_token": null }), json!({ "roles": ["B"] }))
    });
    fall_due().await;
    assert_eq!(
        client.me().await["authorities"],
        json!(["ROLE_B", "ROLE_BANNED"])
    );
}

#[tokio::test]
async fn a_login_lasts_its_lifetime_from_the_last_id_token() {
    let cases = [
        (json!({}), 200),
        (json!({ "id_token": null }), 302),
        (json!({ "refresh_token": null }), 302),
    ];
    join_all(cases.map(async |(tokens, status)| {
        let (provider, app) = start("refresh_interval = 1\nlogin_lifetime = 3").await;
        if tokens.get("refresh_token").is_some() {
            provider.with(|state| state.tokens = tokens.clone());
        }
        let mut client = logged_in(&provider, &app).await;
        provider.with(|state| state.tokens = tokens.clone());
        for expected in [200, status] {
            sleep(Duration::from_millis(1_600)).await;
            assert_eq!(orders(&app, &mut client).await, expected, "{tokens}");
        }
    }))
    .await;
}

#[tokio::test]
async fn an_access_token_that_cannot_be_refreshed_is_gone_when_it_expires() {
    let provider = Provider::start().await;
    provider.with(|state| state.tokens = json!({ "expires_in": 1, "refresh_token": null }));
    let has = async |caller: Caller| {
        secure_oidc::access_token(caller.authentication())
            .is_some()
            .to_string()
    };
    let security = layer(&provider, "")
        .rule("/**", "isAuthenticated()")
        .build()
        .unwrap();
    let mut client = Client::protected(security.protect(axum::Router::new().fallback(has)));
    log_in(&provider, &mut client, "/").await;
    assert_eq!(client.get("/").await.text, "true");
    fall_due().await;
    assert_eq!(client.get("/").await.text, "false");
}

#[tokio::test]
async fn one_failed_write_does_not_lose_the_new_token_and_a_logout_does_not_get_it_back() {
    let (provider, store) = (Provider::start().await, Store::default());
    let [app, other] = store.instances(&provider, EACH_SECOND);
    let mut client = logged_in(&provider, &app).await;
    provider.with(|state| state.delay = Duration::from_millis(500));
    let midway = || sleep(Duration::from_millis(250));
    fall_due().await;
    let hiccup = async {
        midway().await;
        store.fail_next_write();
    };
    assert_eq!(tokio::join!(orders(&app, &mut client), hiccup).0, 200);

    fall_due().await;
    let mut leaving = at(&other, &client);
    let logout = async {
        midway().await;
        leaving.post("/logout", "").await.status
    };
    assert_eq!(tokio::join!(client.get("/orders"), logout).1, 200);
    assert_eq!(
        (orders(&app, &mut client).await, provider.refreshes()),
        (302, 2)
    );
    assert!(!store.text().contains("-secret-"));
}

#[tokio::test]
async fn a_key_that_is_new_and_an_expiry_in_quotes_are_taken() {
    let (provider, app) = start("").await;
    provider.with(|state| state.tokens = json!({ "expires_in": "1" }));
    let mut client = logged_in(&provider, &app).await;
    provider.with(|state| (state.key, state.has_rotated) = (Some(new_key()), true));
    fall_due().await;
    assert_eq!(
        (orders(&app, &mut client).await, provider.refreshes()),
        (200, 1)
    );
}
