//! What the manual promises about the edges of the layer.

use std::time::Duration;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::get;
use secure_testkit::{Client, Runs};
use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};
use secure_web::{RequestInfo, SecurityLayer, Session, Settings};
use serde_json::json;

use crate::App;
use crate::fake::{Fake, as_user, builder};
use crate::sessions::{COOKIE, Shared};

#[tokio::test]
async fn an_exclusion_is_asked_on_each_request_of_a_cached_login() {
    let fake = Fake::default();
    let layer = fake.cached().exclude("/accessDenied", |_, request| {
        request.query() == Some("refuse")
    });
    let app = App::new(layer);
    let mut reader = as_user(&app, "reader");
    for (uri, status, runs) in [
        ("/orders", 200, 1),
        ("/orders?refuse", 302, 1),
        ("/orders", 200, 2),
    ] {
        assert_eq!((reader.get(uri).await.status, app.runs()), (status, runs));
    }
    assert_eq!(fake.calls(), 1);
}

#[tokio::test]
async fn a_named_wrapper_prefixes_the_name_and_no_role() {
    let app = App::new(SecurityLayer::builder().named_wrapper("partner", Fake::default()));
    let me = as_user(&app, "editor").me().await;
    assert_eq!(
        (&me["user"], &me["authorities"]),
        (&json!("partner:editor"), &json!(["ROLE_EDITOR"]))
    );
}

#[tokio::test]
async fn ignore_comes_before_a_rule_and_before_the_check_of_other_sites() {
    let runs = Runs::default();
    let layer = builder().rule("/admin/**", "denyAll").ignore("/**/*.css");
    let router = Router::new().fallback_service(runs.route());
    let mut client = Client::protected(layer.build().unwrap().protect(router))
        .header("sec-fetch-site", "cross-site");
    for (method, path, status, count) in [
        ("GET", "/admin/users/a", 302, 0),
        ("POST", "/admin/users/a", 403, 0),
        ("GET", "/admin/users/a.css", 200, 1),
        ("POST", "/admin/users/a.css", 200, 2),
    ] {
        let reply = client.send(method, path, "").await;
        assert_eq!((reply.status, runs.count()), (status, count), "{path}");
    }
}

#[tokio::test]
async fn the_layer_adds_no_challenge_on_an_ignored_path() {
    let layer = builder().ignore("/ignored").rule("/**", "permitAll");
    let router = Router::new().fallback(get(StatusCode::UNAUTHORIZED));
    let mut client = Client::protected(layer.build().unwrap().protect(router));
    for (path, challenges) in [("/ruled", 1), ("/ignored", 0)] {
        let reply = client.get(path).await;
        assert_eq!(reply.all("www-authenticate").len(), challenges, "{path}");
    }
}

#[tokio::test]
async fn a_handlers_cache_control_stays_unless_the_layer_sets_a_cookie() {
    let layer = builder().rule("/**", "isAuthenticated()");
    let router = Router::new().route("/", get([("cache-control", "max-age=60")]));
    let mut client = Client::protected(layer.build().unwrap().protect(router)).cookie("who", "ana");
    for (sets_cookie, expected) in [(true, "no-store"), (false, "max-age=60")] {
        let reply = client.get("/").await;
        assert_eq!(!reply.header("set-cookie").is_empty(), sets_cookie);
        assert_eq!(reply.all("cache-control"), [expected]);
    }
}

#[tokio::test]
async fn session_secure_overrules_what_a_proxy_says() {
    let app = App::new(builder().session_secure(false));
    let mut client = as_user(&app, "reader").header("x-forwarded-proto", "https");
    let reply = client.get("/me").await;
    let cookie = reply.header("set-cookie");
    assert!(cookie.starts_with(COOKIE) && !cookie.contains("Secure"));
}

#[tokio::test]
async fn an_https_target_makes_the_cookie_secure() {
    let app = App::new(builder());
    for (target, is_secure) in [
        ("https://localhost/me", true),
        ("http://localhost/me", false),
    ] {
        let reply = as_user(&app, "reader").get(target).await;
        let cookie = reply.header("set-cookie");
        assert!(cookie.contains(COOKIE), "{target}");
        assert_eq!(cookie.contains("Secure"), is_secure, "{target}");
    }
}

#[tokio::test]
async fn a_handler_can_neither_read_nor_write_the_layers_keys() {
    const KEYS: [&str; 5] = [
        "secure.login",
        "secure.expiry",
        "secure.ended",
        "secure.logout",
        "secure.note",
    ];
    let forge = |session: Session| async move {
        let mut seen = Vec::new();
        for key in KEYS {
            seen.extend(session.get_value(key).await.unwrap());
            session.insert(key, "forged").await.unwrap();
        }
        session.insert("own", "kept").await.unwrap();
        format!("{seen:?}")
    };
    let store = Shared::new();
    let layer = builder().session_store(store.clone());
    let layer = layer.rule("/**", "isAuthenticated()").build().unwrap();
    let mut client = Client::protected(layer.protect(Router::new().route("/", get(forge))));
    client.post("/login", "name=reader").await;
    let id = client.cookies[COOKIE].parse().unwrap();
    let plant = |key: &str| {
        let planted = json!({ "idle_ms": 7_200_000 });
        store.with(|all| all.get_mut(&id).unwrap().data.insert(key.into(), planted))
    };
    for key in &KEYS[1..] {
        plant(key).unwrap();
    }

    assert_eq!(client.get("/").await.text, "[]");
    let stored = store.with(|all| json!(all[&id].data).to_string()).unwrap();
    assert!(
        stored.contains("kept") && !stored.contains("forged"),
        "{stored}"
    );
}

#[tokio::test]
async fn the_later_of_a_file_and_a_call_wins_and_lists_add_up() {
    let text = "logout.path = '/file'\nignore = ['/a']";
    let file = Settings::parse("s.toml", text).unwrap();
    let call = |layer: secure_web::SecurityLayerBuilder| layer.logout_path("/call").ignore("/b");
    for (layer, page, other) in [
        (call(builder().settings(&file)), "/call", "/file"),
        (call(builder()).settings(&file), "/file", "/call"),
    ] {
        let layer = layer.rule("/**", "denyAll").build().unwrap();
        let router = Router::new().fallback(get("open"));
        let mut client = Client::protected(layer.protect(router));
        assert!(client.get(page).await.text.contains("<form"));
        assert_eq!(client.get(other).await.status, 302);
        for path in ["/a", "/b"] {
            assert_eq!(client.get(path).await.text, "open");
        }
    }
}

#[test]
fn a_wrappers_table_is_checked_only_when_the_program_asks_for_it() {
    let settings = Settings::parse("s.toml", "[wrapper.mock]\nmisspelt = 1").unwrap();
    let layer = builder().strict(true).settings(&settings);
    layer.rule("/**", "denyAll").build().unwrap();
    let error = secure_mock::MockBuilder::from_settings(&settings).unwrap_err();
    assert!(error.to_string().contains("`misspelt`"), "{error}");
}

/// Fails each login with its error.
struct Failing(AuthError);

#[async_trait]
impl Wrapper for Failing {
    fn name(&self) -> &str {
        "failing"
    }

    fn claim(&self, _: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        Ok(Some(Claim::browser(["ticket"])))
    }

    async fn authenticate(&self, _: &Claim) -> Result<Login, AuthError> {
        Err(self.0.clone())
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::none()
    }
}

#[tokio::test]
async fn each_error_of_a_wrapper_has_its_status_and_ends_the_chain() {
    for (error, status) in [
        (AuthError::rejected(Challenge::none()), 401),
        (AuthError::forbidden(), 403),
        (AuthError::malformed("no ticket"), 400),
        (AuthError::throttled(Duration::from_secs(1)), 429),
        (AuthError::unavailable("down"), 503),
    ] {
        let layer = SecurityLayer::builder().wrapper(Failing(error));
        let app = App::new(layer.wrapper(Fake::default()));
        let reply = as_user(&app, "reader").get("/public/me").await;
        assert_eq!((reply.status, app.runs()), (status, 0));
    }
}
