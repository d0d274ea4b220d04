//! A stand-in that behaves as each hosted provider's documents say, under the settings in the manual's table.

use std::time::Duration;

use secure_oidc::OidcBuilder;
use secure_testkit::{App, Browser, Client, Log, manual_row, serve};
use secure_web::{SecurityLayer, SecurityLayerBuilder, Settings, SetupError};
use serde_json::{Value, json};

use crate::provider::Provider;
use crate::refresh::fall_due;
use crate::store::{Store, at};
use crate::{leave, log_in, logged_in, orders, query, start};

const ENTRA: &str = "https://login.microsoftonline.com";
const A: &str = "00000000-0000-0000-0000-00000000000a";
const B: &str = "00000000-0000-0000-0000-00000000000b";

fn wrapper(provider: &Provider, rows: &[&str]) -> OidcBuilder {
    let mut table = String::from_iter(rows.iter().map(|name| manual_row("oidc", name)));
    if !table.contains("issuer =") {
        table += &format!("issuer = '{ENTRA}'");
    }
    let table = format!(
        "[wrapper.oidc]\nclient_id = 'shop'\nalgorithms = ['ES256']\nrefresh_interval = 1\n{}",
        table.replace(ENTRA, &provider.issuer)
    );
    OidcBuilder::from_settings(&Settings::parse("s.toml", &table).unwrap()).unwrap()
}

fn layer(wrapper: OidcBuilder) -> SecurityLayerBuilder {
    let layer = SecurityLayer::builder().caching_period(Duration::from_secs(60));
    layer.wrapper(wrapper.build().unwrap())
}

async fn as_in_manual(row: &str, claims: Value) -> (Provider, App) {
    let provider = Provider::start().await;
    provider.with(|state| state.claims = claims);
    let app = App::new(layer(wrapper(&provider, &[row])).rule("/pay", "hasAcr('c1')"));
    (provider, app)
}

/// The status of a callback for these claims. Nobody is logged in after any but a redirect.
async fn callback(provider: &Provider, app: &App, claims: &Value) -> u16 {
    provider.with(|state| state.claims = claims.clone());
    let (mut client, runs) = (app.client(), app.runs());
    let status = log_in(provider, &mut client, "/me").await.status;
    client.get("/me").await;
    assert_eq!(app.runs() - runs, usize::from(status == 302), "{claims}");
    status
}

fn last_scope(provider: &Provider) -> Option<String> {
    provider.with(|state| state.requests.last().unwrap().get("scope").cloned())
}

#[tokio::test]
async fn google_lets_in_one_domains_verified_accounts_for_as_long_as_they_are_that() {
    let (provider, app) = as_in_manual("Google", json!({})).await;
    let asked = query(&leave(&mut app.client(), "/me").await);
    assert_eq!(asked["access_type"], "offline");
    for claims in [
        json!({ "email_verified": true }),
        json!({ "hd": "other.example", "email_verified": true }),
        json!({ "hd": "shop.example" }),
        json!({ "hd": "shop.example", "email_verified": false }),
        json!({ "hd": "shop.example", "email_verified": "false" }),
    ] {
        assert_eq!(callback(&provider, &app, &claims).await, 403);
    }
    provider.with(|state| state.claims = json!({ "hd": "shop.example", "email_verified": true }));
    let mut client = logged_in(&provider, &app).await;
    provider.with(|state| state.claims["hd"] = Value::Null);
    fall_due().await;
    let runs = app.runs();
    assert_eq!((client.get("/me").await.status, app.runs()), (302, runs));
}

#[tokio::test]
async fn a_required_claim_may_come_from_user_info_and_is_not_asked_of_a_logout_token() {
    let (provider, app) = start("user_info = true\nrequired_claims.staff = true").await;
    provider.with(|state| state.user_info = json!({ "staff": true }));
    assert_eq!(
        callback(&provider, &app, &json!({ "staff": false })).await,
        403
    );
    provider.with(|state| state.claims = json!({}));
    let mut client = logged_in(&provider, &app).await;
    let form = crate::back_channel::form(&provider, None, &json!({}));
    assert_eq!(crate::back_channel::tell(&app, &form).await, 200);
    assert_eq!(orders(&app, &mut client).await, 302);
}

#[tokio::test]
async fn entra_is_asked_for_a_context_by_claims_and_for_its_scopes_again() {
    let (provider, app) =
        as_in_manual("Entra, one tenant", json!({ "oid": "1", "acrs": ["c2"] })).await;
    provider.with(|state| state.tokens = json!({ "scope": "profile openid email" }));
    let mut client = logged_in(&provider, &app).await;
    let url = leave(&mut client, "/pay").await;
    let claims: Value = serde_json::from_str(&query(&url)["claims"]).unwrap();
    assert_eq!(
        claims,
        json!({ "id_token": { "acrs": { "essential": true, "value": "c1" } } })
    );
    assert_eq!(app.runs(), 0);

    provider.with(|state| state.claims["acrs"] = json!(["c2", "c1"]));
    client.get(&provider.authorize(&url)).await;
    provider.with(|state| state.claims["acrs"] = Value::Null);
    fall_due().await;
    assert_eq!(client.get("/pay").await.status, 200);
    assert_eq!(
        last_scope(&provider).unwrap(),
        "offline_access profile openid email"
    );
}

#[tokio::test]
async fn a_refresh_asks_for_no_more_than_was_granted_and_for_nothing_if_that_is_refused() {
    let (provider, app) = start("refresh_interval = 1").await;
    provider.with(|state| state.tokens = json!({ "scope": "openid email" }));
    let mut client = logged_in(&provider, &app).await;
    for (minds, scope) in [
        (None, Some("openid email")),
        (Some("invalid_scope"), None),
        (Some("invalid_request"), None),
    ] {
        provider.with(|state| state.minds_scopes = minds);
        fall_due().await;
        assert_eq!(orders(&app, &mut client).await, 200);
        assert_eq!(last_scope(&provider).as_deref(), scope);
    }
}

async fn with_tenants() -> (Provider, OidcBuilder, impl Fn(&str, &str) -> Value) {
    let provider = Provider::start().await;
    let pattern = format!("{}/{{tenantid}}/v2.0", provider.issuer);
    provider.with(|state| {
        (state.folder, state.discovery) = ("/organizations/v2.0", json!({ "issuer": pattern }));
        state.jwk = json!({ "issuer": pattern });
    });
    let wrapper = wrapper(&provider, &["Entra, one tenant", "Entra, several tenants"]);
    let of = move |iss: &str, tid: &str| json!({ "iss": pattern.replace("{tenantid}", iss), "tid": tid, "oid": "1" });
    (provider, wrapper, of)
}

#[tokio::test]
async fn only_listed_tenants_log_in_and_their_users_have_names_of_their_own() {
    let (provider, wrapper, of) = with_tenants().await;
    let app = App::new(layer(wrapper.tenants([B])));
    for (claims, status) in [
        (of("c", "c"), 403),
        (of("c", A), 401),
        (of(A, B), 401),
        (of("{tenantid}", A), 401),
        (of(A, ""), 401),
    ] {
        assert_eq!(callback(&provider, &app, &claims).await, status, "{claims}");
    }
    for tenant in [A, B] {
        provider.with(|state| state.claims = of(tenant, tenant));
        let me = logged_in(&provider, &app).await.me().await;
        assert_eq!(me["user"], format!("{tenant}:1"));
    }

    let mut client = logged_in(&provider, &app).await;
    provider.with(|state| state.claims = of(A, A));
    fall_due().await;
    assert_eq!(orders(&app, &mut client).await, 302);
}

#[tokio::test]
async fn one_tenants_key_signs_for_no_other_and_a_tenant_that_is_taken_off_loses_its_logins() {
    let ((provider, wrapper, of), store) = (with_tenants().await, Store::default());
    provider.with(|state| state.jwk["issuer"] = of(B, B)["iss"].take());
    let [before, after] = [wrapper.clone().tenants([B]), wrapper]
        .map(|it| App::new(layer(it).session_store(store.clone())));
    assert_eq!(callback(&provider, &before, &of(A, A)).await, 401);
    provider.with(|state| state.claims = of(B, B));
    let client = logged_in(&provider, &before).await;
    assert_eq!(orders(&after, &mut at(&after, &client)).await, 302);
}

#[test]
fn an_issuer_with_tenants_needs_their_list_and_its_document() {
    let many = || {
        secure_oidc::Oidc::builder()
            .client_id("shop")
            .issuer("https://a.example/{tenantid}")
    };
    let said = |built: Result<_, SetupError>| built.map(drop).unwrap_err().to_string();
    for (wrapper, cause) in [
        (
            many().discovery_url("https://a.example/d"),
            "anyone can make a tenant",
        ),
        (many().tenants([A]), "needs `discovery_url`"),
        (many().tenants(["common"]), "not a tenant's id"),
        (many().tenants(["*"]), "not a tenant's id"),
        (
            many().tenants([A]).issuer("https://a.example/common"),
            "needs `{tenantid}`",
        ),
        (
            many().tenants([A]).discovery_url("http://a.example/d"),
            "`discovery_url` has no TLS",
        ),
    ] {
        let said = said(wrapper.build());
        assert!(said.contains(cause), "{said}");
    }
}

#[tokio::test]
async fn a_document_elsewhere_must_name_the_issuer() {
    let provider = Provider::start().await;
    provider.with(|state| state.folder = "/application/o/shop");
    let url = format!(
        "{}/application/o/shop/.well-known/openid-configuration",
        provider.issuer
    );
    let wrapper = wrapper(&provider, &["Authentik"]).discovery_url(url);
    assert_eq!(
        callback(&provider, &App::new(layer(wrapper.clone())), &json!({})).await,
        302
    );
    let other = App::new(layer(wrapper.issuer("https://other.example")));
    assert_eq!(other.client().get("/oidc/login").await.status, 503);
}

#[tokio::test]
async fn cognitos_logout_gets_its_own_parameters() {
    let provider = Provider::start().await;
    provider.with(|state| state.claims = json!({ "cognito:groups": ["READER"] }));
    let cognito = || layer(wrapper(&provider, &["Cognito"]));
    for (layer, back) in [
        (cognito(), "%2F"),
        (cognito().logout_redirect_url("/bye"), "%2Fbye"),
    ] {
        let app = App::new(layer);
        let mut client = logged_in(&provider, &app).await;
        assert_eq!(orders(&app, &mut client).await, 200);
        assert_eq!(
            client
                .post("/logout", "scope=provider")
                .await
                .header("location"),
            format!(
                "{}/end?client_id=shop&logout_uri=http%3A%2F%2Flocalhost{back}",
                provider.issuer
            )
        );
    }
}

/// A user whose ID token has about this many bytes, and that token, which no refresh replaces.
async fn with_large_token(provider: &Provider, app: &App, bytes: usize) -> (Client, String) {
    provider.with(|state| state.claims = json!({ "groups": ["a".repeat(bytes * 3 / 4)] }));
    provider.with(|state| state.tokens = json!({ "refresh_token": null }));
    let client = logged_in(provider, app).await;
    (client, provider.with(|state| state.secrets.pop().unwrap()))
}

#[tokio::test]
async fn okta_gets_its_hint_however_large_that_is() {
    let (provider, app) = as_in_manual("Okta", json!({})).await;
    for (bytes, method) in [(4_000, "get"), (9_000, "post")] {
        let (client, token) = with_large_token(&provider, &app, bytes).await;
        let page = client.clone().post("/logout", "scope=provider").await.text;
        assert!(page.contains(&format!(
            "method=\"{method}\" action=\"{}/end\"",
            provider.issuer
        )));
        assert!(page.contains(&format!("name=\"id_token_hint\" value=\"{token}\"")));

        let (client, token) = with_large_token(&provider, &app, bytes).await;
        let mut script = client.header("accept", "application/json");
        let told = script.post("/logout", "scope=provider").await.json();
        assert_eq!(
            query(told["redirect_url"].as_str().unwrap())["id_token_hint"],
            token
        );
    }
}

#[tokio::test]
#[ignore = "needs chromium and chromedriver"]
async fn a_browser_takes_a_large_hint_to_the_provider_unasked() {
    let (provider, app) = as_in_manual("Okta", json!({})).await;
    let shows = axum::Router::new().fallback(
        async |method: axum::http::Method, form: axum::Form<Value>| {
            format!("{method} with {}", form["id_token_hint"].as_str().unwrap())
        },
    );
    let end = format!("http://{}/end", serve(shows).await);
    provider.with(|state| state.discovery = json!({ "end_session_endpoint": end }));
    let (site, browser) = (serve(app.router.clone()).await, Browser::start().await);
    for (bytes, method) in [(4_000, "GET"), (9_000, "POST")] {
        let (client, token) = with_large_token(&provider, &app, bytes).await;
        let page = format!("http://{site}/logout");
        browser.open(&page).await;
        let cookie = &client.cookies["secure_session"];
        browser
            .eval(&format!("document.cookie = 'secure_session={cookie}'"))
            .await;
        browser.open(&page).await;
        browser.click("button[value=provider]").await;
        browser.expect(&format!("{method} with {token}")).await;
    }
    browser.page.close().await.unwrap();
}

#[tokio::test]
async fn authentik_with_no_signing_key_is_told_to_get_one() {
    let (log, told) = (Log::capture(), "Signing Key");
    let (provider, app) = as_in_manual("Authentik", json!({})).await;
    let secret = jsonwebtoken::EncodingKey::from_secret(&[7; 32]).unwrap();
    let token = jsonwebtoken::encode(&Default::default(), &json!({}), &secret).unwrap();
    provider.with(|state| state.tokens = json!({ "id_token": token }));
    assert_eq!(callback(&provider, &app, &json!({})).await, 401);
    assert_eq!(log.text().matches(told).count(), 1);

    let (provider, app) = as_in_manual("Authentik", json!({})).await;
    provider.with(|state| {
        state.discovery = json!({ "id_token_signing_alg_values_supported": ["HS256"] });
        state.failure = Some(("/keys", 200, json!({})));
    });
    assert_eq!(app.client().get("/oidc/login").await.status, 503);
    assert_eq!(log.text().matches(told).count(), 2);
}
