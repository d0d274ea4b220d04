use std::time::Duration;

use base64::prelude::*;
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp};
use secure_jwt::{Claims, JwtBuilder};
use secure_testkit::{App, Log};
use secure_web::{SecurityLayer, Settings};
use serde_json::json;

use crate::{ISSUER, KeyServer, Signer, bearer, claims, status};

#[tokio::test]
async fn a_bad_token_gets_401_and_is_never_anonymous() {
    let (log, key) = (Log::capture(), Signer::new("a"));
    let server = KeyServer::start(&[key.jwk(json!({}))]).await;
    let app = App::behind(server.wrapper().role_claims(["roles"]).build().unwrap());
    let now = get_current_timestamp();
    let part = |value: serde_json::Value| BASE64_URL_SAFE_NO_PAD.encode(value.to_string());
    let public_as_secret =
        EncodingKey::from_secret(key.jwk(json!({})).to_string().as_bytes()).unwrap();
    let good = key.sign(json!({}));
    let pieces: Vec<_> = good.split('.').collect();
    let with_header = |header| {
        let message = [&part(header), pieces[1]].join(".");
        let signature = jsonwebtoken::crypto::sign(message.as_bytes(), &key.1, Algorithm::ES256);
        [message, signature.unwrap()].join(".")
    };

    for (token, why) in [
        (key.sign(json!({ "exp": now - 60 })), "expired"),
        (key.sign(json!({ "nbf": now + 60 })), "not valid yet"),
        (
            key.sign(json!({ "iss": "https://login.example/" })),
            "another issuer",
        ),
        (key.sign(json!({ "aud": ["web"] })), "another audience"),
        (key.sign(json!({ "exp": null })), "lacks"),
        (key.sign(json!({ "aud": null })), "lacks"),
        (key.sign(json!({ "iss": null })), "lacks"),
        (key.sign(json!({ "iss": [ISSUER] })), "valid iss"),
        (key.sign(json!({ "aud": ["api", 7] })), "valid aud"),
        (key.sign(json!({ "aud": [] })), "another audience"),
        (key.sign(json!({ "exp": "99999999999" })), "valid exp"),
        (key.sign(json!({ "sub": 1e30 })), "no user"),
        (
            with_header(json!({ "alg": "ES256", "crit": ["x"], "x": 1 })),
            "malformed",
        ),
        (
            with_header(json!({ "alg": "ES256", "b64": false })),
            "malformed",
        ),
        (key.sign(json!({ "nbf": "later" })), "lacks"),
        (key.sign(json!({ "exp": u64::MAX })), "lacks"),
        (key.sign(json!({ "sub": "" })), "no user"),
        (
            key.sign(json!({ "roles": ["A", { "name": "BANNED" }] })),
            "not text",
        ),
        (key.sign(json!({ "cnf": { "jkt": "x" } })), "bound"),
        (key.sign(json!({ "pad": "x".repeat(16_000) })), "larger"),
        (Signer::new("a").sign(json!({})), "signature"),
        (
            [pieces[0], &part(claims(json!({ "sub": "1" }))), pieces[2]].join("."),
            "signature",
        ),
        (
            [&part(json!({ "alg": "none" })), pieces[1], ""].join("."),
            "malformed",
        ),
        (
            jsonwebtoken::encode(
                &Header::new(Algorithm::HS256),
                &claims(json!({})),
                &public_as_secret,
            )
            .unwrap(),
            "algorithm",
        ),
        (String::new(), "malformed"),
    ] {
        let reply = bearer(&app, &token).get("/public/me").await;
        let challenge = reply.header("www-authenticate");
        assert!(
            reply.status == 401
                && challenge.starts_with("Bearer error=\"invalid_token\"")
                && challenge.contains(why),
            "{why}: {reply:?}"
        );
    }
    assert_eq!(app.runs(), 0);

    let absent = app.client().get("/me").await;
    assert_eq!(
        (absent.status, absent.header("www-authenticate")),
        (401, "Bearer realm=\"api\"")
    );
    assert_eq!(
        status(
            &app,
            &key.sign(json!({ "exp": now - 5, "nbf": now + 5, "aud": ["web", "api"] }))
        )
        .await,
        200
    );
    assert!(log.text().contains("The token has expired") && !log.text().contains("eyJ"));
}

#[tokio::test]
async fn roles_scopes_and_credentials_come_from_the_claims() {
    let key = Signer::new("a");
    let server = KeyServer::start(&[key.jwk(json!({}))]).await;
    let text = include_str!("settings-v1.toml").replace("http://127.0.0.1:1", &server.0);
    let jwt = JwtBuilder::from_settings(&Settings::parse("v1.toml", &text).unwrap())
        .unwrap()
        .build()
        .unwrap();
    let not_ours = |who: &secure_runtime::Authentication, _: &secure_web::RequestInfo<'_>| {
        let claims = who.credentials().extension::<Claims>().unwrap();
        format!("{claims:?}").contains("Ana") || claims.get("org.id") != Some(7)
    };
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(jwt)
            .exclude("/accessDenied", not_ours),
    );
    let token = key.sign(json!({
        "realm_access": { "roles": ["A"] },
        "resource_access": { "my.client": { "roles": ["B"] }, "another": { "roles": ["NOT"] } },
        "roles": "C, Domain Users",
        "https://shop.example/roles": ["D"],
        "scope": "read ROLE_NOT", "scp": ["write"], "org": { "id": 7 },
        "preferred_username": "ana", "given_name": "Ana", "family_name": "Muñoz", "name": "Ana Muñoz",
    }));
    let me = bearer(&app, &token).me().await;
    let held = [
        "ROLE_A",
        "ROLE_B",
        "ROLE_C",
        "ROLE_D",
        "ROLE_Domain Users",
        "SCOPE_ROLE_NOT",
        "SCOPE_read",
        "SCOPE_write",
    ];
    assert_eq!(
        (&me["user"], &me["authorities"]),
        (&json!("ana"), &json!(held))
    );
    assert_eq!(
        ["name", "surname", "full_name"].map(|field| me["credentials"][field].clone()),
        ["Ana", "Muñoz", "Ana Muñoz"]
    );

    let unsplit = App::behind(server.wrapper().role_claims(["roles"]).build().unwrap());
    let me = bearer(&unsplit, &key.sign(json!({ "roles": "NOT EDITOR" })))
        .me()
        .await;
    assert_eq!(me["authorities"], json!(["ROLE_NOT EDITOR"]));
}

#[tokio::test]
async fn a_cached_login_does_not_outlive_its_token() {
    let key = Signer::new("a");
    let jwt = KeyServer::start(&[key.jwk(json!({}))])
        .await
        .wrapper()
        .leeway(Duration::ZERO)
        .build()
        .unwrap();
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(jwt)
            .caching_period(Duration::from_secs(600)),
    );
    let token = key.sign(json!({ "exp": get_current_timestamp() + 3 }));
    assert_eq!(status(&app, &token).await, 200);
    tokio::time::sleep(Duration::from_millis(4100)).await;
    assert_eq!(status(&app, &token).await, 401);
}

#[tokio::test]
async fn a_403_says_insufficient_scope() {
    let key = Signer::new("a");
    let jwt = KeyServer::start(&[key.jwk(json!({}))]).await.wrapper();
    let layer = SecurityLayer::builder().wrapper(jwt.build().unwrap());
    let app = App::new(layer.rule("/admin", "hasRole('ADMIN')"));
    // By a URL rule, and by a function's.
    for path in ["/admin", "/orders"] {
        let reply = bearer(&app, &key.sign(json!({}))).get(path).await;
        assert_eq!(
            (reply.status, reply.all("www-authenticate"), app.runs()),
            (403, vec!["Bearer error=\"insufficient_scope\""], 0)
        );
    }
}
