//! Tokens in each issuer's documented format, under the settings in the manual's table.

use secure_jwt::JwtBuilder;
use secure_testkit::{App, manual_block, manual_row};
use secure_web::Settings;
use serde_json::{Value, json};

use crate::{ISSUER, KeyServer, Signer, bearer, changed, status};

struct Provider(Signer, App);

impl Provider {
    async fn from_manual(name: &str) -> Self {
        Self::with(&manual_row("jwt", name)).await
    }

    async fn with(settings: &str) -> Self {
        let key = Signer::new("a");
        let server = KeyServer::start(&[key.jwk(json!({}))]).await;
        let settings = Settings::parse("s.toml", &format!("[wrapper.jwt]\n{settings}")).unwrap();
        let jwt = JwtBuilder::from_settings(&settings)
            .unwrap()
            .issuer(ISSUER)
            .audiences(["api"]);
        let jwt = jwt.algorithms(["ES256"]).jwks_url(&server.0);
        Self(key, App::behind(jwt.build().unwrap()))
    }

    async fn roles(&self, claims: Value) -> Value {
        bearer(&self.1, &self.0.sign(claims)).me().await["authorities"].take()
    }

    async fn status(&self, claims: Value) -> u16 {
        status(&self.1, &self.0.sign(claims)).await
    }
}

#[tokio::test]
async fn keycloak_and_auth0() {
    let keycloak = Provider::from_manual("Keycloak").await;
    let token = json!({ "typ": "Bearer", "realm_access": { "roles": ["A"] }, "resource_access": { "orders-api": { "roles": ["B"] } } });
    assert_eq!(
        keycloak.roles(token.clone()).await,
        json!(["ROLE_A", "ROLE_B"])
    );
    assert_eq!(
        keycloak
            .status(changed(token, json!({ "typ": "ID" })))
            .await,
        401
    );

    let auth0 = Provider::from_manual("Auth0").await;
    assert_eq!(
        auth0
            .roles(json!({ "https://shop.example/roles": ["A"] }))
            .await,
        json!(["ROLE_A"])
    );
}

#[tokio::test]
async fn entras_overage_is_refused_where_groups_are_roles() {
    let by_groups = Provider::from_manual("Entra, with groups").await;
    let by_roles = Provider::from_manual("Entra, with app roles").await;
    let named = json!({ "_claim_names": { "groups": "src1" }, "_claim_sources": { "src1": {} } });
    for overage in [
        changed(named.clone(), json!({ "groups": ["some"] })),
        named,
        json!({ "hasgroups": true }),
        json!({ "hasgroups": "true" }),
    ] {
        let token = changed(overage, json!({ "oid": "1", "roles": ["A"] }));
        assert_eq!(by_groups.status(token.clone()).await, 401, "{token}");
        assert_eq!(by_roles.roles(token).await, json!(["ROLE_A"]));
    }
    let whole = json!({ "oid": "1", "groups": ["g"], "hasgroups": false, "_claim_names": { "other": "src1" } });
    assert_eq!(by_groups.roles(whole).await, json!(["ROLE_g"]));

    let nested = Provider::with("role_claims = ['a.b']").await;
    assert_eq!(
        nested
            .status(json!({ "_claim_names": { "a": "src1" } }))
            .await,
        401
    );
}

#[tokio::test]
async fn cognitos_access_tokens_get_in_and_its_id_tokens_do_not() {
    let cognito = Provider::from_manual("Cognito").await;
    let access =
        json!({ "aud": null, "client_id": "api", "token_use": "access", "cognito:groups": ["A"] });
    assert_eq!(cognito.roles(access).await, json!(["ROLE_A"]));
    for token in [
        json!({ "token_use": "id" }),
        json!({ "token_use": "id", "client_id": "api" }),
        json!({ "token_use": "access", "client_id": "other" }),
        json!({ "token_use": "access" }),
        json!({ "token_use": ["access"], "client_id": "api" }),
        json!({ "client_id": "api" }),
    ] {
        assert_eq!(cognito.status(token.clone()).await, 401, "{token}");
    }
}

#[tokio::test]
async fn zitadels_roles_are_the_keys_of_an_object() {
    let zitadel = Provider::from_manual("Zitadel").await;
    let roles =
        json!({ "A": { "1": "shop.example" }, "value": { "1": "shop.example", "2": "b.example" } });
    for claim in [json!([roles]), roles] {
        let token = json!({ "urn:zitadel:iam:org:project:roles": claim });
        assert_eq!(zitadel.roles(token).await, json!(["ROLE_A", "ROLE_value"]));
    }
}

#[tokio::test]
async fn rfc_9068_has_a_typ_and_roles_as_values() {
    let Provider(key, app) = Provider::from_manual("RFC 9068").await;
    let token = |typ| {
        key.sign_as(
            typ,
            json!({ "roles": [{ "value": "A", "display": "An A" }, "B"] }),
        )
    };
    for typ in ["at+jwt", "application/AT+JWT"] {
        assert_eq!(
            bearer(&app, &token(Some(typ))).me().await["authorities"],
            json!(["ROLE_A", "ROLE_B"])
        );
    }
    for typ in [Some("JWT"), Some("logout+jwt"), None] {
        assert_eq!(status(&app, &token(typ)).await, 401);
    }
}

#[tokio::test]
async fn a_role_claim_of_any_other_shape_refuses_the_token() {
    let provider = Provider::with("role_claims = ['a', 'b.roles']").await;
    for token in [
        json!({ "a": { "roles": ["BANNED"] } }),
        json!({ "a": { "client": { "roles": ["BANNED"] } } }),
        json!({ "a": { "ADMIN": false } }),
        json!({ "a": { "value": "BANNED" } }),
        json!({ "a": [{ "value": 7 }] }),
        json!({ "a": [{}] }),
        json!({ "a": [["BANNED"]] }),
        json!({ "b": [{ "roles": ["BANNED"] }] }),
        json!({ "b": "{\"roles\": [\"BANNED\"]}" }),
    ] {
        assert_eq!(provider.status(token.clone()).await, 401, "{token}");
    }
    assert_eq!(provider.roles(json!({ "a": {}, "b": {} })).await, json!([]));
}

#[tokio::test]
async fn a_path_reads_a_field_of_every_element_or_refuses_the_token() {
    let provider = Provider::with("role_claims = ['groups.name', 'org.teams.role.id']").await;
    let token = json!({ "groups": [{ "name": "A", "id": 1 }, { "name": "B" }], "org": { "teams": [{ "role": { "id": "C" } }] } });
    assert_eq!(
        provider.roles(token).await,
        json!(["ROLE_A", "ROLE_B", "ROLE_C"])
    );
    assert_eq!(provider.roles(json!({ "groups": [] })).await, json!([]));
    let by_id = json!({ "groups": { "7": { "name": "A" } } });
    assert_eq!(provider.roles(by_id).await, json!([]));
    assert_eq!(provider.status(json!({ "hasgroups": true })).await, 401);
    let bracketed = KeyServer::start(&[])
        .await
        .wrapper()
        .role_claims(["groups[].name"]);
    assert!(
        bracketed
            .build()
            .unwrap_err()
            .to_string()
            .contains("a dot alone")
    );
    for other in [
        json!({ "id": 2 }),
        json!({ "name": null }),
        json!({ "name": 7 }),
        json!("BANNED"),
        Value::Null,
    ] {
        let token = json!({ "groups": [{ "name": "A" }, other] });
        assert_eq!(provider.status(token.clone()).await, 401, "{token}");
    }
}

#[tokio::test]
async fn only_the_listed_tenants_tokens_get_in_under_names_of_their_own() {
    let (key, id) = (Signer::new("a"), |last| {
        format!("00000000-0000-0000-0000-00000000000{last}")
    });
    let (entra, server) = (
        "https://login.microsoftonline.com",
        KeyServer::start(&[]).await,
    );
    let issuer = |tenant: &str| format!("{entra}/{tenant}/v2.0");
    let document = json!({ "issuer": issuer("{tenantid}"), "jwks_uri": server.0, "keys": [key.jwk(json!({}))] });
    server.reply(200, document);
    let settings = Settings::parse("jwt.md", &manual_block("jwt", "toml")).unwrap();
    let tenants = JwtBuilder::from_settings(&settings)
        .unwrap()
        .discovery_url(&server.0);
    let tenants = tenants
        .audiences(["api"])
        .algorithms(["ES256"])
        .build()
        .unwrap();
    let layer = secure_web::SecurityLayer::builder().wrapper(server.wrapper().build().unwrap());
    let app = App::new(layer.wrapper(tenants));
    let token = |iss, tid| key.sign(json!({ "iss": issuer(&id(iss)), "tid": id(tid) }));
    for last in ['a', 'b'] {
        let me = bearer(&app, &token(last, last)).me().await;
        assert_eq!(me["user"], format!("{}:42", id(last)));
    }
    for (iss, tid) in [('c', 'c'), ('c', 'a'), ('a', 'b')] {
        assert_eq!(status(&app, &token(iss, tid)).await, 401);
    }
}

#[tokio::test]
async fn an_unknown_key_is_told_from_a_bad_signature() {
    let Provider(_, app) = Provider::with("").await;
    for (id, cause) in [("b", "kid is unknown"), ("a", "signature is not valid")] {
        let reply = bearer(&app, &Signer::new(id).sign(json!({})))
            .get("/public/me")
            .await;
        assert!(
            reply.header("www-authenticate").contains(cause),
            "{reply:?}"
        );
    }
    assert_eq!(app.runs(), 0);
}

#[tokio::test]
async fn a_principal_may_be_a_whole_number() {
    let Provider(key, app) = Provider::with("").await;
    let me = bearer(&app, &key.sign(json!({ "sub": u64::MAX })))
        .me()
        .await;
    assert_eq!(me["user"], "18446744073709551615");
}

#[tokio::test]
async fn a_required_claim_keeps_its_type_and_may_be_nested() {
    let provider =
        Provider::with("required_claims.verified = true\nrequired_claims.org.id = 7").await;
    for (verified, id, expected) in [
        (json!(true), 7, 200),
        (json!("true"), 7, 401),
        (json!(true), 8, 401),
    ] {
        let token = json!({ "verified": verified, "org": { "id": id, "name": "x" } });
        assert_eq!(provider.status(token).await, expected);
    }
    let list = KeyServer::start(&[])
        .await
        .wrapper()
        .required_claim("amr", ["mfa"]);
    assert!(
        list.build()
            .unwrap_err()
            .to_string()
            .contains("`required_claims.amr` must be one")
    );
}
