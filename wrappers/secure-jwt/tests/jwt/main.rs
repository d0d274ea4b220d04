//! The wrapper behind the layer.

mod environment;
mod formats;
mod headers;
mod issuers;
mod keys;
mod providers;
mod real_issuer;
mod step_up;
mod tokens;

use std::sync::{Arc, Mutex};

use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::get;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp};
use secure_jwt::{Jwt, JwtBuilder};
use secure_testkit::{App, Client, serve};
use serde_json::{Value, json};

const ISSUER: &str = "https://login.example";

struct Signer(&'static str, EncodingKey);

impl Signer {
    fn new(id: &'static str) -> Self {
        let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
        Self(
            id,
            EncodingKey::from_ec_der(pair.to_pkcs8v1().unwrap().as_ref()),
        )
    }

    fn jwk(&self, changes: Value) -> Value {
        let jwk = json!(Jwk::from_encoding_key(&self.1, Algorithm::ES256).unwrap());
        changed(changed(jwk, json!({ "kid": self.0 })), changes)
    }

    fn sign(&self, changes: Value) -> String {
        self.sign_as(Some("JWT"), changes)
    }

    fn sign_as(&self, typ: Option<&str>, changes: Value) -> String {
        let header = Header {
            typ: typ.map(str::to_owned),
            kid: Some(self.0.to_owned()).filter(|id| !id.is_empty()),
            ..Header::new(Algorithm::ES256)
        };
        jsonwebtoken::encode(&header, &claims(changes), &self.1).unwrap()
    }
}

/// `base` with the keys of `changes` set, or removed where they are null.
fn changed(mut base: Value, changes: Value) -> Value {
    let object = base.as_object_mut().unwrap();
    object.extend(changes.as_object().unwrap().clone());
    object.retain(|_, value| !value.is_null());
    base
}

fn claims(changes: Value) -> Value {
    changed(
        json!({ "iss": ISSUER, "aud": "api", "sub": "42", "exp": get_current_timestamp() + 600 }),
        changes,
    )
}

/// Answers every path with one reply, and counts the requests.
#[derive(Clone)]
struct KeyServer(String, Arc<Mutex<(u16, String, usize)>>);

impl KeyServer {
    async fn start(keys: &[Value]) -> Self {
        let state = Arc::new(Mutex::new((200, json!({ "keys": keys }).to_string(), 0)));
        let shared = state.clone();
        let answer = get(move |headers: HeaderMap| async move {
            assert!(headers["user-agent"].as_bytes().starts_with(b"secure-jwt/"));
            let mut state = shared.lock().unwrap();
            state.2 += 1;
            (
                StatusCode::from_u16(state.0).unwrap(),
                [("location", "/moved")],
                state.1.clone(),
            )
        });
        Self(
            format!("http://{}", serve(Router::new().fallback(answer)).await),
            state,
        )
    }

    fn reply(&self, status: u16, body: impl ToString) {
        let mut state = self.1.lock().unwrap();
        (state.0, state.1) = (status, body.to_string());
    }

    fn requests(&self) -> usize {
        self.1.lock().unwrap().2
    }

    fn wrapper(&self) -> JwtBuilder {
        Jwt::builder()
            .issuer(ISSUER)
            .audiences(["api"])
            .algorithms(["ES256"])
            .jwks_url(&self.0)
    }
}

fn bearer(app: &App, token: &str) -> Client {
    app.client()
        .header("authorization", format!("Bearer {token}"))
}

/// The status on a public path, whose handler must have run only if that is 200.
async fn status(app: &App, token: &str) -> u16 {
    let before = app.runs();
    let status = bearer(app, token).get("/public/me").await.status;
    assert_eq!(app.runs() - before, usize::from(status == 200));
    status
}
