//! A provider that does what a test says. It takes a code any number of times, and a refresh token once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use axum::extract::State as Shared;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::{Form, Json, Router};
use base64::prelude::*;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp};
use secure_oidc::OidcBuilder;
use secure_testkit::listen;
use secure_web::Settings;
use serde_json::{Value, json};

use crate::query;

type Fields = HashMap<String, String>;

#[derive(Clone)]
pub struct Provider {
    pub issuer: String,
    key: EncodingKey,
    state: Arc<Mutex<State>>,
}

/// Each `Value` has changes to the usual document. A null removes a key.
#[derive(Default)]
pub struct State {
    pub discovery: Value,
    pub claims: Value,
    pub tokens: Value,
    pub user_info: Value,
    pub jwk: Value,
    /// For the ID token, in place of the published one.
    pub key: Option<EncodingKey>,
    /// Whether that one is published after all.
    pub has_rotated: bool,
    /// A path, and what it answers instead.
    pub failure: Option<(&'static str, u16, Value)>,
    pub delay: Duration,
    /// Where the discovery document is.
    pub folder: &'static str,
    /// The error for a refresh with any `scope`.
    pub minds_scopes: Option<&'static str>,
    /// Each request for tokens, with its `authorization`.
    pub requests: Vec<Fields>,
    /// Every code and token that it has given.
    pub secrets: Vec<String>,
    codes: HashMap<String, Fields>,
    refresh_tokens: Vec<String>,
}

pub fn new_key() -> EncodingKey {
    let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
    EncodingKey::from_ec_der(pair.to_pkcs8v1().unwrap().as_ref())
}

fn changed(mut base: Value, changes: &Value) -> Value {
    let object = base.as_object_mut().unwrap();
    object.extend(changes.as_object().cloned().unwrap_or_default());
    object.retain(|_, value| !value.is_null());
    base
}

impl State {
    fn secret(&mut self, kind: &str) -> String {
        self.secrets
            .push(format!("{kind}-secret-{}", self.secrets.len()));
        self.secrets.last().unwrap().clone()
    }
}

impl Provider {
    pub async fn start() -> Self {
        let (listener, address) = listen().await;
        let provider = Self {
            issuer: format!("http://{address}"),
            key: new_key(),
            state: Arc::default(),
        };
        let router = Router::new().fallback(answer).with_state(provider.clone());
        tokio::spawn(axum::serve(listener, router).into_future());
        provider
    }

    pub fn wrapper(&self, settings: &str) -> OidcBuilder {
        let table = format!(
            "[wrapper.oidc]\nissuer = '{}'\nclient_id = 'shop'\nalgorithms = ['ES256']\nrole_claims = ['roles']\n{settings}",
            self.issuer
        );
        OidcBuilder::from_settings(&Settings::parse("security.toml", &table).unwrap()).unwrap()
    }

    pub fn with<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        change(&mut self.state.lock().unwrap())
    }

    pub fn refreshes(&self) -> usize {
        let is_refresh = |request: &&Fields| request["grant_type"] == "refresh_token";
        self.with(|state| state.requests.iter().filter(is_refresh).count())
    }

    /// The callback for a user who logs in at `url`.
    pub fn authorize(&self, url: &str) -> String {
        assert!(
            url.starts_with(&format!("{}/authorize?", self.issuer)),
            "{url}"
        );
        let asked = query(url);
        let code = self.with(|state| state.secret("code"));
        let callback = format!(
            "{}?code={code}&state={}",
            asked["redirect_uri"], asked["state"]
        );
        self.with(|state| state.codes.insert(code, asked));
        callback
    }

    /// A token about `ana`, for `shop`.
    pub fn sign(&self, key: Option<&EncodingKey>, changes: &[&Value]) -> String {
        let now = get_current_timestamp();
        let usual = json!({ "iss": self.issuer, "aud": "shop", "sub": "ana", "iat": now, "exp": now + 600 });
        let claims = changes.iter().copied().fold(usual, changed);
        jsonwebtoken::encode(
            &Header::new(Algorithm::ES256),
            &claims,
            key.unwrap_or(&self.key),
        )
        .unwrap()
    }

    fn tokens(&self, state: &mut State, form: &Fields) -> Option<Value> {
        let nonce = match form.get("refresh_token") {
            Some(token) => {
                let place = state.refresh_tokens.iter().position(|live| live == token)?;
                state.refresh_tokens.remove(place);
                None
            }
            None => {
                let asked = state.codes.get(&form["code"])?;
                let proof = BASE64_URL_SAFE_NO_PAD
                    .encode(digest(&SHA256, form["code_verifier"].as_bytes()));
                let is_same = proof == asked["code_challenge"]
                    && form["redirect_uri"] == asked["redirect_uri"];
                Some(is_same.then(|| asked["nonce"].clone())?)
            }
        };
        let usual =
            json!({ "nonce": nonce, "sid": "one", "roles": ["READER"], "name": "Ana Test" });
        let id_token = self.sign(state.key.as_ref(), &[&usual, &state.claims]);
        let (access, refresh) = (state.secret("access"), state.secret("refresh"));
        state.secrets.push(id_token.clone());
        state.refresh_tokens.push(refresh.clone());
        let tokens = json!({
            "token_type": "Bearer", "expires_in": 600,
            "id_token": id_token, "access_token": access, "refresh_token": refresh,
        });
        Some(changed(tokens, &state.tokens))
    }
}

async fn answer(
    Shared(provider): Shared<Provider>,
    uri: Uri,
    headers: HeaderMap,
    Form(mut form): Form<Fields>,
) -> (StatusCode, Json<Value>) {
    tokio::time::sleep(provider.with(|state| state.delay)).await;
    let authorization = headers
        .get("authorization")
        .map(|it| it.to_str().unwrap().to_owned());
    let at = |path| format!("{}/{path}", provider.issuer);
    let (status, body) = provider.with(|state| {
        if uri.path() == "/token" {
            form.extend(authorization.clone().map(|it| ("authorization".to_owned(), it)));
            state.requests.push(form.clone());
        }
        let rotated = state.key.clone().filter(|_| state.has_rotated);
        let published = rotated.as_ref().unwrap_or(&provider.key);
        match (uri.path(), &state.failure) {
            (path, Some((failing, status, body))) if path.starts_with(failing) => (*status, body.clone()),
            ("/token", _) if state.minds_scopes.is_some() && form.contains_key("scope") => (400, json!({ "error": state.minds_scopes })),
            ("/token", _) => match provider.tokens(state, &form) {
                Some(tokens) => (200, tokens),
                None => (400, json!({ "error": "invalid_grant" })),
            },
            ("/keys", _) => {
                let jwk = json!(Jwk::from_encoding_key(published, Algorithm::ES256).unwrap());
                (200, json!({ "keys": [changed(jwk, &state.jwk)] }))
            }
            ("/user", _) if authorization.is_some_and(|it| it.starts_with("Bearer access-")) => {
                (200, changed(json!({ "sub": "ana" }), &state.user_info))
            }
            (path, _) if path == format!("{}/.well-known/openid-configuration", state.folder) => {
                let usual = json!({
                    "issuer": provider.issuer, "jwks_uri": at("keys"), "userinfo_endpoint": at("user"),
                    "authorization_endpoint": at("authorize"), "token_endpoint": at("token"),
                    "end_session_endpoint": at("end"),
                });
                (200, changed(usual, &state.discovery))
            }
            _ => (401, json!({})),
        }
    });
    (status.try_into().unwrap(), Json(body))
}
