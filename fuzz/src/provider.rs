//! An OpenID Connect provider on loopback, which says what the input tells it to.

use std::sync::{Arc, Mutex};

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use axum::Router;
use axum::routing::{get, post};
use base64::prelude::*;
use secure_oidc::Oidc;
use serde_json::json;
use tokio::net::TcpListener;

use crate::site::{Reply, Site, block_on};

pub fn base64(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

pub struct Provider {
    pub url: String,
    key: Ed25519KeyPair,
    keys: Arc<Mutex<String>>,
    tokens: Arc<Mutex<String>>,
}

impl Provider {
    pub fn start() -> Self {
        let listener = block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        // No input reaches this, so the wrapper calls no other server.
        let discovery = json!({
            "issuer": url,
            "jwks_uri": format!("{url}/keys"),
            "authorization_endpoint": format!("{url}/login"),
            "token_endpoint": format!("{url}/tokens"),
        });
        let this = Self {
            url,
            key: Ed25519KeyPair::from_seed_unchecked(&[7; 32]).unwrap(),
            keys: Arc::default(),
            tokens: Arc::default(),
        };
        this.publish(r#"{"keys": [{"kty": "OKP", "crv": "Ed25519", "x": "$KEY"}]}"#);
        let (keys, tokens) = (this.keys.clone(), this.tokens.clone());
        let router = Router::new()
            .route(
                "/.well-known/openid-configuration",
                get(discovery.to_string()),
            )
            .route("/keys", get(async move || keys.lock().unwrap().clone()))
            .route(
                "/tokens",
                post(async move || {
                    (
                        [("content-type", "application/json")],
                        tokens.lock().unwrap().clone(),
                    )
                }),
            );
        block_on(async { drop(tokio::spawn(axum::serve(listener, router).into_future())) });
        this
    }

    /// `$KEY` stands for its public key.
    pub fn publish(&self, keys: &str) {
        *self.keys.lock().unwrap() = keys.replace("$KEY", &base64(self.key.public_key()));
    }

    /// `$ISSUER` stands for its URL.
    pub fn sign(&self, header: &str, claims: &str) -> String {
        let claims = claims.replace("$ISSUER", &self.url);
        let message = format!("{}.{}", base64(header), base64(claims));
        format!("{message}.{}", base64(self.key.sign(message.as_bytes())))
    }

    pub fn wrapper(&self) -> Oidc {
        let table = format!(
            "[wrapper.oidc]\nalgorithms = ['EdDSA']\nissuer = '{}'",
            self.url
        );
        let settings = secure_web::Settings::parse("", &table).unwrap();
        let builder = secure_oidc::OidcBuilder::from_settings(&settings).unwrap();
        builder
            .client_id("shop")
            .role_claims(["roles", "realm.roles"])
            .build()
            .unwrap()
    }

    /// Sets the token endpoint's answer, in which `$ID_TOKEN` stands for the signed `claims`.
    pub fn answer(&self, tokens: &str, claims: &str) {
        let id_token = self.sign(r#"{"alg": "EdDSA"}"#, claims);
        *self.tokens.lock().unwrap() = tokens.replace("$ID_TOKEN", &id_token);
    }

    /// Comes back to `site` from the login that has `plan` in its cookie. In `claims`, `$NONCE` stands
    /// for that login's.
    pub fn call_back(
        &self,
        site: &Site,
        [plan, query, tokens, claims]: [&str; 4],
    ) -> Option<Reply> {
        let cookie = base64(plan);
        let [state, nonce] = ["state", "nonce"].map(|name| {
            base64(digest(
                &SHA256,
                format!("{name}\n/oidc/callback\n{cookie}").as_bytes(),
            ))
        });
        self.answer(tokens, &claims.replace("$NONCE", &nonce));
        site.get(
            &format!("/oidc/callback?{query}&state={state}"),
            &format!("secure_session_login_{}={cookie}", &state[..10]),
        )
    }
}
