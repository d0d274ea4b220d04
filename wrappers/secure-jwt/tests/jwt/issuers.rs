//! Several issuers in one application.

use std::time::Duration;

use secure_jwt::JwtBuilder;
use secure_runtime::Authentication;
use secure_testkit::{App, Log};
use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};
use secure_web::{RequestInfo, SecurityLayer, Settings};
use serde_json::json;

use crate::{KeyServer, Signer, bearer, status};

const PARTNERS: &str = "https://partners.example";

#[tokio::test]
async fn each_token_is_judged_by_its_own_issuers_keys_and_settings() {
    let (staff, partner) = (Signer::new("a"), Signer::new("a"));
    let staff_keys = KeyServer::start(&[staff.jwk(json!({}))]).await;
    let partner_keys = KeyServer::start(&[partner.jwk(json!({}))]).await;
    let table = format!(
        "[wrapper.partners]\nissuer = '{PARTNERS}'\naudiences = ['api']\nalgorithms = ['ES256']\n\
         jwks_url = '{}'",
        partner_keys.0
    );
    let partners = JwtBuilder::from_table(&Settings::parse("s.toml", &table).unwrap(), "partners");
    let app = App::new(
        SecurityLayer::builder()
            .caching_period(Duration::from_secs(60))
            .wrapper(staff_keys.wrapper().role_claims(["roles"]).build().unwrap())
            .named_wrapper("partner", Box::new(partners.unwrap().build().unwrap())),
    );
    let from_partner = json!({ "iss": PARTNERS, "roles": ["EDITOR"] });
    let me = bearer(&app, &partner.sign(from_partner.clone())).me().await;
    assert_eq!(
        json!([me["user"], me["authorities"]]),
        json!(["partner:42", []])
    );
    assert_eq!(staff_keys.requests(), 0);
    let me = bearer(&app, &staff.sign(json!({ "roles": ["EDITOR"] })))
        .me()
        .await;
    assert_eq!(
        json!([me["user"], me["authorities"]]),
        json!(["42", ["ROLE_EDITOR"]])
    );

    for token in [
        staff.sign(from_partner),
        partner.sign(json!({})),
        partner.sign(json!({ "iss": "https://third.example" })),
        partner.sign(json!({ "iss": [PARTNERS] })),
        "opaque".to_owned(),
    ] {
        assert_eq!(status(&app, &token).await, 401);
    }
    let expired = partner.sign(json!({ "iss": PARTNERS, "exp": 1 }));
    assert!(
        bearer(&app, &expired)
            .get("/me")
            .await
            .header("www-authenticate")
            .contains("expired")
    );
    assert_eq!(
        app.client().get("/me").await.all("www-authenticate"),
        ["Bearer realm=\"api\""]
    );
}

#[tokio::test]
async fn one_issuer_twice_does_not_start() {
    let jwt = KeyServer::start(&[]).await.wrapper().build().unwrap();
    let layer = SecurityLayer::builder()
        .wrapper(jwt.clone())
        .named_wrapper("other", jwt);
    let error = layer.rule("/**", "denyAll").build().unwrap_err();
    assert!(
        error
            .to_string()
            .contains("the tokens of \"https://login.example\""),
        "{error}"
    );
}

#[tokio::test]
async fn issuers_without_a_name_share_their_users_and_the_log_says_so() {
    let (log, key) = (Log::capture(), Signer::new("a"));
    let first = KeyServer::start(&[Signer::new("a").jwk(json!({}))])
        .await
        .wrapper();
    let second = KeyServer::start(&[key.jwk(json!({}))])
        .await
        .wrapper()
        .issuer(PARTNERS);
    let [first, second] = [first, second].map(|jwt| jwt.build().unwrap());
    let app = App::new(SecurityLayer::builder().wrapper(first).wrapper(second));
    assert_eq!(
        bearer(&app, &key.sign(json!({ "iss": PARTNERS })))
            .me()
            .await["user"],
        "42"
    );
    assert!(log.text().contains("are one principal"));
}

/// Takes any bearer token that it is given.
struct AnyToken;

#[async_trait]
impl Wrapper for AnyToken {
    fn name(&self) -> &str {
        "any"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        Ok(request
            .authorization("Bearer")?
            .map(|token| Claim::token([token])))
    }

    async fn authenticate(&self, _: &Claim) -> Result<Login, AuthError> {
        Ok(Login::new(Authentication::builder("any").build()))
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::none()
    }
}

#[tokio::test]
async fn a_later_wrapper_gets_other_tokens_and_none_that_the_issuers_wrapper_refuses() {
    let (key, server) = (Signer::new("a"), KeyServer::start(&[]).await);
    let jwt = server.wrapper().key_refresh_interval(Duration::ZERO);
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(jwt.build().unwrap())
            .wrapper(AnyToken),
    );
    assert_eq!(bearer(&app, "opaque").me().await["user"], "any");
    assert_eq!(status(&app, &key.sign(json!({}))).await, 503);
    server.reply(200, json!({ "keys": [key.jwk(json!({}))] }));
    for token in [
        key.sign(json!({ "exp": 1 })),
        Signer::new("a").sign(json!({})),
    ] {
        assert_eq!(status(&app, &token).await, 401);
    }
}
