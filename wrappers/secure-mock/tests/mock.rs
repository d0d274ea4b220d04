//! The mock behind the layer.

use secure_mock::{Mock, MockBuilder};
use secure_testkit::App;
use secure_web::{SecurityLayer, Settings, SetupError};
use serde_json::json;

fn mock(users: &str) -> Result<Mock, SetupError> {
    MockBuilder::from_settings(&Settings::parse("mock.toml", users)?)?
        .allow_in_release(true)
        .build()
}

fn app() -> App {
    App::behind(mock(include_str!("settings-v1.toml")).unwrap())
}

#[tokio::test]
async fn a_visitor_picks_a_user_comes_back_and_logs_out() {
    let mut client = app().client();
    let login = client.get("/orders").await.header("location").to_owned();
    let page = client.get(&login).await.text;
    assert!(
        page.contains("Elige") && page.contains("Ana &lt;b&gt;") && page.contains("genericUser")
    );
    assert_eq!(
        client.post(&login, "user=a%C3%B1a%3B+x").await.redirect(),
        (303, "/orders")
    );
    assert_eq!(client.get("/orders").await.text, "found");
    assert!(!client.get("/logout").await.text.contains("provider"));
    client.post("/logout", "").await;
    assert!(client.cookies.is_empty());
}

#[tokio::test]
async fn the_cookie_alone_identifies_and_an_unknown_name_is_nobody() {
    let app = app();
    let named = |name| app.client().cookie("udaMockUserName", name);
    assert_eq!(named("intruder").get("/orders").await.status, 302);
    assert_eq!(named("genericUser").get("/orders").await.status, 403);
    assert_eq!(
        app.client().post("/entrar", "user=intruder").await.status,
        400
    );
    assert_eq!(app.runs(), 0);
    let expected = json!({
        "nif": "00000000T", "policy": "1", "user_name": "cert", "name": "Test", "surname": "Ltd",
        "full_name": "Test Ltd", "position": "02", "is_certificate": true, "ends_provider_login": false,
        "profiles": ["P"], "subject": { "CN": ["Test Ltd"], "OU": ["Gestión", "Compras"] },
    });
    let me = named("cert").me().await;
    assert_eq!(
        (&me["credentials"], &me["authorities"]),
        (&expected, &json!(["ROLE_A", "b:c"]))
    );
}

#[tokio::test]
async fn the_subject_is_loaded_only_with_a_certificate() {
    for (spelling, expected) in [
        ("'si'", true),
        ("'SÍ'", true),
        ("'True'", true),
        ("true", true),
        ("'No'", false),
        ("'FALSE'", false),
    ] {
        let users = format!(
            "[[wrapper.mock.user]]\nuserName = 'u'\nisCertificate = {spelling}\nsubjectCert = [['CN', 'x']]"
        );
        let me = App::behind(mock(&users).unwrap())
            .client()
            .cookie("udaMockUserName", "u")
            .me()
            .await;
        assert_eq!(me["credentials"]["is_certificate"], expected);
        assert_eq!(me["credentials"]["subject"].get("CN").is_some(), expected);
    }
}

#[test]
fn mistakes_in_the_users_stop_the_start() {
    let user = "[[wrapper.mock.user]]\nuser_name = 'u'\n";
    for (users, expected) in [
        (
            format!("{user}is_certificate = 'yes'"),
            "mock.toml:3: expected si",
        ),
        (
            format!("{user}role = []"),
            "mock.toml:3: unknown field `role`",
        ),
        (format!("{user}{user}"), "empty or taken"),
        (
            "[wrapper.mock]\nallow_in_release = true".to_owned(),
            "unknown field",
        ),
    ] {
        let error = mock(&users).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let misplaced = Mock::builder()
        .allow_in_release(true)
        .login_path("login")
        .build()
        .unwrap();
    assert!(
        SecurityLayer::builder()
            .wrapper(misplaced)
            .rule("/**", "permitAll")
            .build()
            .is_err()
    );
}

#[test]
fn a_release_build_must_opt_in() {
    assert_eq!(Mock::builder().build().is_ok(), cfg!(debug_assertions));
}

#[tokio::test]
async fn a_user_has_just_logged_in_with_the_factors_that_the_file_gives() {
    let users = include_str!("settings-factors-v1.toml");
    let layer = SecurityLayer::builder().wrapper(mock(users).unwrap());
    let app = App::new(layer.rule(
        "/pay",
        "hasFactor('otp') and hasAcr('gold') and loggedInWithin('1m')",
    ));
    for (user, status, runs) in [("genericUser", 403, 0), ("ana", 200, 1)] {
        let reply = app
            .client()
            .cookie("udaMockUserName", user)
            .get("/pay")
            .await;
        assert_eq!((reply.status, app.runs()), (status, runs));
    }
}
