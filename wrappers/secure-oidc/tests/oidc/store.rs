//! A store that instances share, and what the wrapper leaves in it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::routing::get;
use secure_oidc::Oidc;
use secure_testkit::{App, Client, Log};
use secure_web::wrapper::async_trait;
use secure_web::{Caller, SecurityLayer};
use serde_json::{Value, json};
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::{Error, Result};

use crate::provider::Provider;
use crate::{layer, leave, log_in, logged_in, orders};

/// Like an SQL store, it lets two create one id at once.
#[derive(Clone, Debug, Default)]
pub struct Store(Arc<Mutex<HashMap<Id, Record>>>, Arc<AtomicBool>);

impl Store {
    pub fn text(&self) -> String {
        format!("{self:?}")
    }

    pub fn change(&self, change: impl Fn(&mut Value)) {
        for record in self.0.lock().unwrap().values_mut() {
            record.data.values_mut().for_each(&change);
        }
    }

    pub fn fail_next_write(&self) {
        self.1.store(true, Ordering::Relaxed);
    }

    /// Two instances that share it.
    pub fn instances(&self, provider: &Provider, settings: &str) -> [App; 2] {
        [(); 2].map(|()| App::new(layer(provider, settings).session_store(self.clone())))
    }
}

/// The same browser, at another instance.
pub fn at(app: &App, client: &Client) -> Client {
    let mut moved = app.client();
    moved.cookies = client.cookies.clone();
    moved
}

#[async_trait]
impl SessionStore for Store {
    async fn create(&self, record: &mut Record) -> Result<()> {
        if self.0.lock().unwrap().contains_key(&record.id) {
            record.id = Id::default();
        }
        self.save(record).await
    }

    async fn save(&self, record: &Record) -> Result<()> {
        tokio::task::yield_now().await;
        if self.1.swap(false, Ordering::Relaxed) {
            return Err(Error::Backend("a hiccup".to_owned()));
        }
        self.0.lock().unwrap().insert(record.id, record.clone());
        Ok(())
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        Ok(self.0.lock().unwrap().get(id).cloned())
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        self.0.lock().unwrap().remove(id);
        Ok(())
    }
}

#[tokio::test]
async fn visitors_who_never_finish_store_nothing_and_their_cookies_stay_small() {
    let (provider, store) = (Provider::start().await, Store::default());
    let [app, _] = store.instances(&provider, "");
    let mut client = app.client();
    for round in 0..100 {
        leave(&mut client, &format!("/me?{}", "a".repeat(round % 7 * 290))).await;
        assert!(client.cookie_header().len() < 7_000);
    }
    assert_eq!(store.0.lock().unwrap().len(), 0);
    assert_eq!(
        log_in(&provider, &mut client, "/me").await.redirect(),
        (302, "/me")
    );
}

#[tokio::test]
async fn a_login_can_begin_on_one_instance_and_end_on_another() {
    let provider = Provider::start().await;
    let [one, other] = Store::default().instances(&provider, "");
    let mut client = one.client();
    let callback = provider.authorize(&leave(&mut client, "/orders").await);
    let mut client = at(&other, &client);
    assert_eq!(client.get(&callback).await.redirect(), (302, "/orders"));
    assert_eq!(orders(&one, &mut at(&one, &client)).await, 200);
}

#[tokio::test]
async fn instances_that_share_no_store_give_a_page_and_no_loop() {
    let (provider, log) = (Provider::start().await, Log::capture());
    let [pages, logins] = [(); 2].map(|()| App::new(layer(&provider, "")));
    let mut client = logins.client();
    for _ in 0..4 {
        let login = at(&pages, &client).get("/me").await;
        let reply = client.get(login.header("location")).await;
        if reply.status == 400 {
            assert!(
                reply.text.contains("has not kept")
                    && log.text().contains("must share a session store")
            );
            return;
        }
        client
            .get(&provider.authorize(reply.header("location")))
            .await;
    }
    panic!("the browser goes round");
}

#[tokio::test]
async fn a_notes_id_is_no_session() {
    let (provider, store) = (Provider::start().await, Store::default());
    let [app, _] = store.instances(&provider, "");
    let mut user = logged_in(&provider, &app).await;
    let all = store.0.lock().unwrap().clone();
    let notes = Vec::from_iter(
        all.values()
            .filter(|it| it.data.contains_key("secure.note")),
    );
    assert_eq!(notes.len(), 2);
    for note in notes {
        let mut thief = app.client().cookie("secure_session", &note.id.to_string());
        thief.get("/public/note/x").await;
        thief.post("/logout", "").await;
        assert_eq!(store.0.lock().unwrap()[&note.id], *note);
    }
    assert_eq!(orders(&app, &mut user).await, 200);
}

/// The records are in version 1 of the format, under the ids that it derives, and must never change.
#[tokio::test]
async fn a_login_that_version_1_stored_opens_and_its_logout_holds() {
    let records: HashMap<String, Value> =
        serde_json::from_str(include_str!("login-v1.json")).unwrap();
    let store = Store::default();
    for (id, data) in records {
        let (id, data) = (id.parse().unwrap(), serde_json::from_value(data).unwrap());
        let expiry_date = time::OffsetDateTime::now_utc() + time::Duration::HOUR;
        store
            .save(&Record {
                id,
                data,
                expiry_date,
            })
            .await
            .unwrap();
    }
    let oidc = Oidc::builder()
        .issuer("http://127.0.0.1:1")
        .client_id("shop")
        .role_claims(["roles"]);
    let layer = SecurityLayer::builder()
        .wrapper(oidc.build().unwrap())
        .session_store(store);
    let layer = layer
        .rule(
            "/**",
            "hasAllRoles('READER', 'EDITOR') and hasFactor('otp')",
        )
        .build()
        .unwrap();
    let token = async |caller: Caller| {
        json!(secure_oidc::access_token(caller.authentication())).to_string()
    };
    let client = Client::protected(layer.protect(Router::new().route("/", get(token))));
    let open = async |session| {
        client
            .clone()
            .cookie("secure_session", session)
            .get("/")
            .await
    };
    assert_eq!(open("AQAAAAAAAAAAAAAAAAAAAA").await.text, "\"access-1\"");
    assert_eq!(open("AgAAAAAAAAAAAAAAAAAAAA").await.status, 302);
}
