//! The samples of the wrapper's cookies, and of its notes other than a live login's.

use std::time::Duration;

use aws_lc_rs::digest::{Context, SHA256};
use secure_testkit::{App, Client};
use serde_json::{Value, json};
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};

use crate::provider::Provider;
use crate::store::Store;
use crate::{layer, leave, logged_in, orders, query};

struct Site {
    provider: Provider,
    store: Store,
    app: App,
}

/// One field of a cookie's sample.
fn cookie(kind: &str, field: &str) -> String {
    let sample: Value = serde_json::from_str(include_str!("cookies-v1.json")).unwrap();
    sample[kind][field].as_str().unwrap().to_owned()
}

impl Site {
    async fn start() -> Self {
        let (provider, store) = (Provider::start().await, Store::default());
        let layer = layer(&provider, "").caching_period(Duration::ZERO);
        let app = App::new(layer.session_store(store.clone()));
        Self {
            provider,
            store,
            app,
        }
    }

    fn browser_with(&self, kind: &str) -> Client {
        self.app
            .client()
            .cookie(&cookie(kind, "name"), &cookie(kind, "value"))
    }

    /// The provider's answer to the sample's attempt.
    async fn callback(&self) -> String {
        let own = query(&leave(&mut self.app.client(), "/me").await);
        let asked = ["state", "nonce", "code_challenge"]
            .map(|key| format!("{key}={}", cookie("attempt", key)));
        let (issuer, back) = (&self.provider.issuer, &own["redirect_uri"]);
        self.provider.authorize(&format!(
            "{issuer}/authorize?redirect_uri={back}&{}",
            asked.join("&")
        ))
    }

    /// A note's id depends on the issuer's port, so it is derived here as version 1 derives it.
    async fn store_note(&self, about: &str) {
        let sample: Value = serde_json::from_str(include_str!("notes-v1.json")).unwrap();
        let (name, value) = (
            sample[about]["name"].as_str().unwrap(),
            &sample[about]["value"],
        );
        let mut hash = Context::new(&SHA256);
        for text in ["secure.note", &self.provider.issuer, "shop", about, name] {
            hash.update(&u32::try_from(text.len()).unwrap().to_le_bytes());
            hash.update(text.as_bytes());
        }
        let record = Record {
            id: Id(i128::from_le_bytes(
                *hash.finish().as_ref().first_chunk().unwrap(),
            )),
            data: [("secure.note".to_owned(), value.clone())].into(),
            expiry_date: time::OffsetDateTime::now_utc() + time::Duration::HOUR,
        };
        self.store.save(&record).await.unwrap();
    }

    async fn log_in(&self, sid: Value) -> Client {
        self.provider
            .with(|state| state.claims = json!({ "sid": sid }));
        logged_in(&self.provider, &self.app).await
    }

    async fn send_logout(&self, names: Value) {
        let event = json!({ "jti": "1", "events": { "http://schemas.openid.net/event/backchannel-logout": {} } });
        let form = format!(
            "logout_token={}",
            self.provider.sign(None, &[&event, &names])
        );
        let reply = self
            .app
            .client()
            .post("/oidc/backchannel-logout", &form)
            .await;
        assert_eq!(reply.status, 200);
    }
}

#[tokio::test]
async fn a_login_that_version_1_began_can_end() {
    let site = Site::start().await;
    let mut browser = site.browser_with("attempt");
    assert_eq!(
        browser.get(&site.callback().await).await.redirect(),
        (302, "/orders")
    );
    assert_eq!(orders(&site.app, &mut browser).await, 200);
}

#[tokio::test]
async fn a_refused_attempt_of_version_1_offers_its_wish_again() {
    let site = Site::start().await;
    let callback = format!(
        "/oidc/callback?error=access_denied&state={}",
        cookie("attempt", "state")
    );
    let page = site.browser_with("attempt").get(&callback).await.text;
    assert!(
        page.contains("factor=otp&amp;acr=gold&amp;max_age=300"),
        "{page}"
    );
}

#[tokio::test]
async fn an_attempt_whose_login_version_1_ended_cannot_be_used_again() {
    let site = Site::start().await;
    site.store_note("grant").await;
    let mut browser = site.browser_with("attempt");
    assert_eq!(browser.get(&site.callback().await).await.status, 400);
    assert_eq!(orders(&site.app, &mut browser).await, 302);
}

#[tokio::test]
async fn a_streak_of_version_1_stops_the_loop() {
    let mut browser = Site::start().await.browser_with("streak");
    let login = browser.get("/orders").await;
    let reply = browser.get(login.header("location")).await;
    assert!(
        reply.status == 400 && reply.text.contains("has not kept"),
        "{reply:?}"
    );
}

#[tokio::test]
async fn each_logout_note_of_version_1_ends_its_login() {
    for (about, sid) in [
        ("session-end", json!("one")),
        ("user-end", json!("one")),
        ("any-end", Value::Null),
    ] {
        let site = Site::start().await;
        let mut browser = site.log_in(sid).await;
        assert_eq!(orders(&site.app, &mut browser).await, 200);
        site.store_note(about).await;
        assert_eq!(orders(&site.app, &mut browser).await, 302, "{about}");
    }
}

#[tokio::test]
async fn version_1_tells_whose_session_a_logout_names() {
    let site = Site::start().await;
    let mut browser = site.log_in(Value::Null).await;
    site.store_note("user-of-session").await;
    site.send_logout(json!({ "sid": "old", "sub": null })).await;
    assert_eq!(orders(&site.app, &mut browser).await, 302);
}

#[tokio::test]
async fn a_logout_token_that_version_1_heard_ends_no_later_login() {
    let site = Site::start().await;
    site.store_note("heard").await;
    let mut browser = site.log_in(json!("one")).await;
    for (issued, status) in [(1_700_000_000, 200), (1_700_000_001, 302)] {
        site.send_logout(json!({ "sid": "one", "iat": issued }))
            .await;
        assert_eq!(orders(&site.app, &mut browser).await, status);
    }
}

#[tokio::test]
async fn the_scopes_of_version_1_are_asked_for_at_a_refresh() {
    let site = Site::start().await;
    let mut browser = site.log_in(Value::Null).await;
    let sample: Value = serde_json::from_str(include_str!("grant-scopes-v1.json")).unwrap();
    site.store.change(|note| {
        if let Some(grant) = note.as_object_mut().filter(|it| it.contains_key("due")) {
            grant.extend(sample.as_object().unwrap().clone());
        }
    });
    assert_eq!(orders(&site.app, &mut browser).await, 200);
    let scope = site
        .provider
        .with(|state| state.requests[1]["scope"].clone());
    assert_eq!(scope, "openid orders");
}
