use jsonwebtoken::{EncodingKey, get_current_timestamp};
use secure_testkit::App;
use serde_json::{Value, json};

use crate::provider::{Provider, new_key};
use crate::store::{Store, at};
use crate::{layer, logged_in, orders, start};

pub fn form(provider: &Provider, key: Option<&EncodingKey>, changes: &Value) -> String {
    let usual = json!({ "jti": "1", "events": { "http://schemas.openid.net/event/backchannel-logout": {} } });
    format!("logout_token={}", provider.sign(key, &[&usual, changes]))
}

pub async fn tell(app: &App, form: &str) -> u16 {
    app.client()
        .post("/oidc/backchannel-logout", form)
        .await
        .status
}

#[tokio::test]
async fn a_logout_token_ends_the_logins_that_it_names_at_once_on_every_instance() {
    let logins = [
        json!({ "sid": "one" }),
        json!({ "sid": "two" }),
        json!({ "sid": null }),
        json!({ "sub": "bob", "sid": "three" }),
    ];
    for (names, statuses) in [
        (json!({}), [302, 302, 302, 200]),
        (json!({ "exp": null }), [302, 302, 302, 200]),
        (json!({ "sid": "one" }), [302, 200, 302, 200]),
        (json!({ "sid": "three", "sub": null }), [200, 200, 200, 302]),
        (json!({ "sid": "unknown", "sub": null }), [200; 4]),
    ] {
        let provider = Provider::start().await;
        let alone = App::new(layer(&provider, ""));
        for [told, other] in [
            [alone.clone(), alone],
            Store::default().instances(&provider, ""),
        ] {
            let mut clients = Vec::new();
            for claims in &logins {
                provider.with(|state| state.claims = claims.clone());
                clients.push(at(&other, &logged_in(&provider, &told).await));
            }
            for client in &mut clients {
                assert_eq!(orders(&other, client).await, 200);
            }
            assert_eq!(tell(&told, &form(&provider, None, &names)).await, 200);
            for (client, status) in clients.iter_mut().zip(statuses) {
                assert_eq!(orders(&other, client).await, status, "{names}");
            }
        }
    }
}

#[tokio::test]
async fn a_later_login_outlives_a_logout_token_that_is_sent_again_but_not_a_new_one() {
    let (provider, app) = start("").await;
    let first = form(&provider, None, &json!({}));
    assert_eq!(tell(&app, &first).await, 200);
    let mut client = logged_in(&provider, &app).await;
    assert_eq!(
        (tell(&app, &first).await, orders(&app, &mut client).await),
        (200, 200)
    );
    let second = form(&provider, None, &json!({ "jti": "2" }));
    assert_eq!(
        (tell(&app, &second).await, orders(&app, &mut client).await),
        (200, 302)
    );
}

#[tokio::test]
async fn a_logout_that_the_store_fails_to_keep_gets_503_and_can_be_sent_again() {
    let (provider, store) = (Provider::start().await, Store::default());
    let [app, _] = store.instances(&provider, "");
    let mut client = logged_in(&provider, &app).await;
    let form = form(&provider, None, &json!({}));
    store.fail_next_write();
    for statuses in [(503, 200), (200, 302)] {
        let told = tell(&app, &form).await;
        assert_eq!((told, orders(&app, &mut client).await), statuses);
    }
}

#[tokio::test]
async fn a_logout_that_comes_before_a_late_callback_ends_that_login() {
    let (provider, app) = start("").await;
    let mut client = app.client();
    let callback = provider.authorize(&crate::leave(&mut client, "/me").await);
    tokio::time::sleep(std::time::Duration::from_millis(5)).await;
    assert_eq!(
        tell(&app, &form(&provider, None, &json!({ "sid": "one" }))).await,
        200
    );
    assert_eq!(
        (
            client.get(&callback).await.status,
            orders(&app, &mut client).await
        ),
        (401, 302)
    );
}

#[tokio::test]
async fn a_wrong_logout_token_ends_nothing() {
    let (provider, app) = start("").await;
    let (mut client, now) = (logged_in(&provider, &app).await, get_current_timestamp());
    let wrong = [
        json!({ "iss": "https://other.test" }),
        json!({ "aud": "other" }),
        json!({ "exp": now - 60 }),
        json!({ "exp": null, "iat": now - 600 }),
        json!({ "iat": null }),
        json!({ "events": null }),
        json!({ "events": { "other": {} } }),
        json!({ "nonce": "n" }),
        json!({ "sub": null }),
    ];
    let id_token = format!(
        "logout_token={}",
        provider.with(|state| state.secrets.pop().unwrap())
    );
    let others = [
        form(&provider, Some(&new_key()), &json!({})),
        id_token,
        "logout_token=x".into(),
        String::new(),
    ];
    for form in wrong
        .iter()
        .map(|changes| form(&provider, None, changes))
        .chain(others)
    {
        assert_eq!(
            (tell(&app, &form).await, orders(&app, &mut client).await),
            (400, 200)
        );
    }
}

#[tokio::test]
async fn memory_that_is_full_does_not_forget_a_logout_before_its_login() {
    let provider = Provider::start().await;
    let app = App::new(layer(&provider, "").max_logins(30));
    let mut client = logged_in(&provider, &app).await;
    assert_eq!(
        tell(&app, &form(&provider, None, &json!({ "sid": "one" }))).await,
        200
    );
    for round in 0..60 {
        let names = json!({ "sid": round.to_string(), "sub": format!("user{}", round % 20) });
        tell(&app, &form(&provider, None, &names)).await;
    }
    assert_eq!(orders(&app, &mut client).await, 302);
}
