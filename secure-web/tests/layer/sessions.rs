use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::Router;
use axum::routing::get;
use secure_web::Session;
use secure_web::wrapper::async_trait;
use serde_json::Value;
use time::OffsetDateTime;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::{SessionStore, session_store};

use crate::App;
use crate::fake::{Fake, as_user, builder};

pub const COOKIE: &str = "secure_session";

/// A store that the test can look into. Like those for SQL, its `save` inserts. `None` is an outage.
#[derive(Clone, Debug)]
pub struct Shared(Arc<Mutex<Option<HashMap<Id, Record>>>>);

impl Shared {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Some(HashMap::new()))))
    }

    pub fn with<T>(
        &self,
        visit: impl FnOnce(&mut HashMap<Id, Record>) -> T,
    ) -> session_store::Result<T> {
        let mut records = self.0.lock().unwrap();
        records
            .as_mut()
            .map(visit)
            .ok_or(session_store::Error::Backend("down".into()))
    }
}

#[async_trait]
impl SessionStore for Shared {
    async fn create(&self, record: &mut Record) -> session_store::Result<()> {
        self.save(record).await
    }

    async fn save(&self, record: &Record) -> session_store::Result<()> {
        self.with(|all| drop(all.insert(record.id, record.clone())))
    }

    async fn load(&self, id: &Id) -> session_store::Result<Option<Record>> {
        self.with(|all| all.get(id).cloned())
    }

    async fn delete(&self, id: &Id) -> session_store::Result<()> {
        self.with(|all| drop(all.remove(id)))
    }
}

#[tokio::test]
async fn a_login_renews_the_id_and_keeps_what_the_visitor_stored() {
    let app = App::new(builder().user_change_url("/welcome"));
    let mut visitor = app.client();
    visitor.get("/public/note/cart").await;
    let mut planted = visitor.clone();

    let mut reader = visitor.cookie("who", "reader");
    assert_eq!(reader.get("/note").await.text, "cart");
    assert_ne!(reader.cookies[COOKIE], planted.cookies[COOKIE]);
    assert_eq!(planted.get("/public/note").await.text, "");
    let reply = reader.get("/note").await;
    assert_eq!(
        [reply.header("set-cookie"), reply.header("cache-control")],
        ["", "no-store"]
    );
}

#[tokio::test]
async fn a_change_of_user_clears_the_state_and_renews_the_id() {
    for (layer, answer) in [
        (builder(), (200, "")),
        (builder().user_change_url("/welcome"), (302, "/welcome")),
    ] {
        let app = App::new(layer);
        let mut first = as_user(&app, "namesake~1");
        first.get("/note/private").await;
        let mut second = first.clone().cookie("who", "namesake~2");
        assert_eq!(second.get("/me").await.redirect(), answer);
        assert_eq!(app.runs(), usize::from(answer.0 == 200));
        assert_ne!(second.cookies[COOKIE], first.cookies[COOKIE]);
        assert_eq!(
            [
                second.get("/note").await.text,
                first.get("/note").await.text
            ],
            ["", ""]
        );
    }
}

#[tokio::test]
async fn a_users_state_is_hidden_from_an_anonymous_caller_and_from_a_token() {
    let app = App::new(builder());
    let mut reader = as_user(&app, "reader");
    reader.get("/note/private").await;
    assert_eq!(
        reader
            .clone()
            .cookie("who", "stranger")
            .get("/public/note")
            .await
            .text,
        ""
    );
    assert_eq!(
        reader
            .clone()
            .header("authorization", "Bearer editor")
            .get("/note")
            .await
            .text,
        ""
    );
    assert_eq!(reader.get("/note").await.text, "private");
}

#[tokio::test]
async fn what_is_stored_after_the_application_clears_the_session_is_still_that_users() {
    let reset = |session: Session| async move {
        session.clear().await;
        session.insert("note", "private").await.unwrap();
    };
    let layer = builder().rule("/**", "permitAll").build().unwrap();
    let mut reader = crate::protected(layer.clone(), Router::new().route("/", get(reset)))
        .cookie("who", "reader");
    reader.get("/").await;
    reader.router = App::with_layer(layer).router;
    assert_eq!(reader.get("/note").await.text, "private");
    assert_eq!(reader.cookie("who", "editor").get("/note").await.text, "");
}

#[tokio::test]
async fn anonymous_and_token_requests_store_nothing() {
    let store = Shared::new();
    let app = App::new(Fake::default().cached().session_store(store.clone()));
    let mut token = app.client().header("authorization", "Bearer editor");
    for reply in [
        app.client().get("/public/me").await,
        app.client().get("/me").await,
        token.get("/note/x").await,
    ] {
        assert_eq!(reply.header("set-cookie"), "");
    }
    assert_eq!(store.with(|all| all.len()).unwrap(), 0);
}

#[tokio::test]
async fn the_cookie_is_secure_except_on_plain_loopback() {
    for (layer, host, secure) in [
        (builder(), "shop.example", true),
        (builder(), "127.0.0.1:3000", false),
        (builder(), "[::1]", false),
        (
            builder().public_url("https://shop.example"),
            "localhost",
            true,
        ),
        (builder().session_secure(false), "shop.example", false),
    ] {
        let reply = as_user(&App::new(layer), "reader")
            .header("host", host)
            .get("/me")
            .await;
        let cookie = reply.header("set-cookie");
        assert!(
            cookie.contains("HttpOnly; SameSite=Lax") && cookie.contains("Secure") == secure,
            "{host}: {cookie}"
        );
        assert_eq!(reply.header("cache-control"), "no-store");
    }
}

#[tokio::test]
async fn the_cookie_is_secure_behind_a_tls_proxy_on_loopback() {
    for (name, value, secure) in [
        ("x-forwarded-proto", "https", true),
        ("x-forwarded-proto", "HTTPS, http", true),
        ("forwarded", "for=192.0.2.1;proto=https", true),
        ("x-forwarded-proto", "http", false),
    ] {
        let client = as_user(&App::new(builder()), "reader").header("host", "127.0.0.1:3000");
        let reply = client.header(name, value).get("/me").await;
        assert_eq!(
            reply.header("set-cookie").contains("Secure"),
            secure,
            "{value}"
        );
    }
}

#[tokio::test]
async fn a_form_login_ends_for_good_when_its_user_goes_or_is_replaced() {
    let changes: [fn(&mut crate::fake::State); 2] = [
        |state| state.unknown.push("reader".into()),
        |state| state.validation_id.push('2'),
    ];
    for change in changes {
        let fake = Fake::default();
        let mut client = App::new(fake.builder()).client();
        client.post("/login", "name=reader").await;
        assert_eq!(client.me().await["user"], "reader");
        fake.set(change);
        assert_eq!(client.me().await["authenticated"], false);
        fake.set(|state| *state = Default::default());
        assert_eq!(client.me().await["authenticated"], false);
    }
}

#[tokio::test]
async fn a_session_is_kept_alive_by_use_and_ends_without_it() {
    let store = Shared::new();
    let mut client = App::new(builder().session_store(store.clone())).client();
    client.post("/login", "name=reader").await;
    let age = |minutes: u64| {
        store.with(|all| {
            all.values_mut()
                .for_each(|r| r.expiry_date -= Duration::from_secs(60 * minutes))
        })
    };
    for (idle, logged_in) in [(20, true), (20, true), (31, false)] {
        age(idle).unwrap();
        assert_eq!(client.me().await["authenticated"], logged_in);
    }
}

#[tokio::test]
async fn a_store_that_is_down_gives_503() {
    let store = Shared::new();
    let app = App::new(builder().session_store(store.clone()));
    let mut client = app.client();
    client.post("/login", "name=reader").await;
    *store.0.lock().unwrap() = None;
    assert_eq!(
        (client.get("/public/me").await.status, app.runs()),
        (503, 0)
    );

    assert!(
        client
            .get("/logout")
            .await
            .text
            .contains("all applications")
    );
    let reply = client.post("/logout", "").await;
    assert_eq!((reply.status, reply.header("set-cookie")), (503, ""));
}

#[tokio::test]
async fn the_stored_record_is_version_1_and_one_of_an_unknown_version_is_nobodys() {
    let sample: Value =
        serde_json::from_str(include_str!("../formats/login-record-v1.json")).unwrap();
    let store = Shared::new();
    let app = App::new(builder().session_store(store.clone()));
    app.client().post("/login", "name=editor").await;
    assert_eq!(
        store
            .with(|all| all.values().next().unwrap().data["secure.login"].clone())
            .unwrap(),
        sample
    );

    for (version, user, note) in [(1, "editor", "kept"), (2, "anonymousUser", "")] {
        let mut login = sample.clone();
        login["version"] = version.into();
        let data = HashMap::from([
            ("secure.login".to_owned(), login),
            ("note".to_owned(), "kept".into()),
        ]);
        let record = Record {
            id: Id::default(),
            data,
            expiry_date: OffsetDateTime::now_utc() + Duration::from_secs(60),
        };
        store.save(&record).await.unwrap();
        let mut client = app.client().cookie(COOKIE, &record.id.to_string());
        assert_eq!(client.me().await["user"], user);
        assert_eq!(client.get("/public/note").await.text, note);
    }
}

#[tokio::test]
async fn the_application_can_neither_see_forge_nor_lose_the_login_record() {
    let act = |session: Session, uri: axum::http::Uri| async move {
        assert_eq!(session.get_value("secure.login").await.unwrap(), None);
        match uri.path() {
            "/clear" => session.clear().await,
            "/cycle" => session.cycle_id().await.unwrap(),
            "/flush" => session.flush().await.unwrap(),
            _ => {}
        }
        let forged: Value =
            serde_json::from_str(include_str!("../formats/login-record-v1.json")).unwrap();
        session.insert("secure.login", forged).await.unwrap();
    };
    let layer = builder().rule("/**", "permitAll").build().unwrap();
    for (form, path, user) in [
        (None, "/", "anonymousUser"),
        (Some("name=reader"), "/", "reader"),
        (Some("name=reader"), "/clear", "reader"),
        (Some("name=reader"), "/cycle", "reader"),
        (Some("name=reader"), "/flush", "anonymousUser"),
    ] {
        let mut client = crate::protected(layer.clone(), Router::new().fallback(act));
        if let Some(form) = form {
            client.post("/login", form).await;
        }
        client.get(path).await;
        client.router = App::with_layer(layer.clone()).router;
        assert_eq!(client.me().await["user"], user, "{path}");
    }
}

#[tokio::test]
async fn what_is_stored_after_a_flush_is_still_that_users() {
    let reset = |session: Session| async move {
        session.flush().await.unwrap();
        session.insert("note", "private").await.unwrap();
    };
    let layer = builder().rule("/**", "permitAll").build().unwrap();
    let mut reader =
        crate::protected(layer.clone(), Router::new().fallback(reset)).cookie("who", "reader");
    reader.get("/").await;
    reader.router = App::with_layer(layer).router;
    assert_eq!(
        reader
            .clone()
            .cookie("who", "stranger")
            .get("/note")
            .await
            .text,
        ""
    );
    assert_eq!(reader.get("/note").await.text, "private");
}
