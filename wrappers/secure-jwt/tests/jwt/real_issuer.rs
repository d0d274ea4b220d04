use std::process::Command;
use std::time::Duration;

use secure_jwt::Jwt;
use secure_testkit::{App, Server, TempDir, free_port};

use crate::{bearer, status};

async fn token(issuer: &str, client: &str, resource: &str) -> String {
    let form = [
        ("grant_type", "client_credentials"),
        ("scope", "orders"),
        ("resource", resource),
    ];
    let http = reqwest::Client::builder().no_proxy().build().unwrap();
    let reply = http
        .post(format!("{issuer}/token"))
        .basic_auth(client, Some("test"))
        .form(&form)
        .send()
        .await;
    let reply: serde_json::Value =
        serde_json::from_slice(&reply.unwrap().bytes().await.unwrap()).unwrap();
    reply["access_token"]
        .as_str()
        .unwrap_or_else(|| panic!("{reply}"))
        .to_owned()
}

#[tokio::test]
#[ignore = "needs node, openssl, and `npm install` in tests/issuer"]
async fn oidc_provider_with_a_key_rotation() {
    let (folder, port) = (TempDir::new(), free_port());
    let [old, new] = ["old", "new"].map(|name| {
        folder
            .certificate(name, "/CN=key", None)
            .replace(".pem", ".key")
    });
    let start = |keys: &[&String]| {
        Server::start(
            Command::new("node")
                .arg("tests/issuer/issuer.js")
                .arg(port.to_string())
                .args(keys),
            port,
        )
    };
    let issuer = format!("http://127.0.0.1:{port}");
    let jwt = Jwt::builder()
        .issuer(&issuer)
        .audiences(["urn:orders"])
        .typ("at+jwt")
        .role_claims(["realm_access.roles"]);
    let app = App::behind(jwt.key_refresh_interval(Duration::ZERO).build().unwrap());

    let server = start(&[&old]);
    let reader = token(&issuer, "reader", "urn:orders").await;
    assert_eq!(
        (
            bearer(&app, &reader)
                .send("DELETE", "/orders", "")
                .await
                .status,
            app.runs()
        ),
        (403, 0)
    );
    assert_eq!(bearer(&app, &reader).get("/orders").await.text, "found");
    assert_eq!(
        bearer(&app, &reader).me().await["authorities"],
        serde_json::json!(["ROLE_READER", "SCOPE_orders"])
    );
    assert_eq!(
        status(&app, &token(&issuer, "reader", "urn:other").await).await,
        401
    );
    drop(server);

    let server = start(&[&new]);
    let editor = token(&issuer, "editor", "urn:orders").await;
    drop(server);
    assert_eq!(
        [status(&app, &reader).await, status(&app, &editor).await],
        [200, 503]
    );

    let _server = start(&[&new]);
    assert_eq!(
        bearer(&app, &editor)
            .send("DELETE", "/orders", "")
            .await
            .text,
        "removed"
    );
    assert_eq!(status(&app, &reader).await, 401);
}
