//! A real oauth2-proxy and a real issuer, with the manual's settings.

use std::process::Command;

use secure_proxy::ProxyBuilder;
use secure_testkit::{App, Server, TempDir, free_port, manual_block, run, serve};
use secure_web::{SecurityLayer, Settings};
use serde_json::{Value, json};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs oauth2-proxy, curl, node, openssl, and `npm install` in secure-jwt's tests/issuer"]
async fn a_login_comes_back_to_its_page_and_forged_headers_are_removed() {
    let settings = Settings::parse("proxy.md", &manual_block("proxy", "toml")).unwrap();
    let proxy = ProxyBuilder::from_settings(&settings)
        .unwrap()
        .build()
        .unwrap();
    let layer = SecurityLayer::builder().settings(&settings).wrapper(proxy);
    let app = App::new(layer.rule("/inside", "hasIpAddress('127.0.5.0/24')"));
    let (folder, port, issuer_port) = (TempDir::new(), free_port(), free_port());
    let site = format!("http://127.0.0.1:{port}");

    folder.certificate("issuer", "/CN=key", None);
    let mut issuer = Command::new("node");
    issuer
        .arg("../secure-jwt/tests/issuer/issuer.js")
        .env("CALLBACK", format!("{site}/oauth2/callback"));
    let _issuer = Server::start(
        issuer.args([issuer_port.to_string(), folder.file("issuer.key")]),
        issuer_port,
    );
    let mut front = Command::new("oauth2-proxy");
    front.args([
        &format!("--http-address=127.0.0.1:{port}"),
        &format!("--upstream=http://{}", serve(app.router.clone()).await),
        &format!("--oidc-issuer-url=http://127.0.0.1:{issuer_port}"),
        &format!("--redirect-url={site}/oauth2/callback"),
        &format!("--cookie-secret={}", "x".repeat(32)),
    ]);
    // The application decides which paths need a login.
    let rest = "--provider=oidc --client-id=shop --client-secret=test --code-challenge-method=S256 \
                --email-domain=* --cookie-secure=false --skip-auth-route=.*";
    let _front = Server::start(front.args(rest.split(' ')), port);

    let jar = folder.file("cookies");
    let curl = |options: &[&str], path: &str| {
        let mut curl = Command::new("curl");
        curl.args(["-s", "--noproxy", "*", "-b", &jar, "-c", &jar]);
        curl.args([
            "-H",
            "X-Forwarded-User: eve",
            "-H",
            "X-Forwarded-Groups: EDITOR",
        ]);
        run(curl.args(options).arg(format!("{site}{path}")))
    };
    let status = |method| {
        curl(
            &["-X", method, "-o", "/dev/null", "-w", "%{http_code}"],
            "/orders",
        )
    };
    assert_eq!((status("DELETE"), app.runs()), ("303".to_owned(), 0));
    assert_eq!(
        curl(&["-L", "-w", " %{url_effective}"], "/orders?page=2"),
        format!("found {site}/orders?page=2")
    );
    assert_eq!((status("DELETE"), app.runs()), ("403".to_owned(), 1));
    let me: Value = serde_json::from_str(&curl(&[], "/me")).unwrap();
    assert_eq!(
        json!([me["user"], me["authorities"]]),
        json!(["ana", ["ROLE_READER", "ROLE_Sales"]])
    );

    let leave = curl(
        &["-d", "scope=provider", "-w", "%{redirect_url}"],
        "/logout",
    );
    curl(&[], leave.strip_prefix(&site).unwrap());
    assert_eq!(status("GET"), "302");

    // The manual's settings believe `X-Forwarded-For`, so a client must not be able to choose it.
    for (from, expected, runs) in [("127.0.6.6", "302", 0), ("127.0.5.5", "200", 1)] {
        let (before, forged) = (app.runs(), "X-Forwarded-For: 127.0.5.5");
        let options = [
            "--interface",
            from,
            "-H",
            forged,
            "-o",
            "/dev/null",
            "-w",
            "%{http_code}",
        ];
        assert_eq!(
            (&*curl(&options, "/inside"), app.runs() - before),
            (expected, runs)
        );
    }
}
