//! Tokens with a good signature, whose header or key says that it means something else.

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use base64::prelude::*;
use secure_testkit::App;
use serde_json::{Value, json};

use crate::{KeyServer, changed, claims, status};

/// The status of a token with more in its header, from a key that is published as one on `curve`.
async fn status_of(curve: &str, more: Value) -> u16 {
    let pair = Ed25519KeyPair::generate().unwrap();
    let x = BASE64_URL_SAFE_NO_PAD.encode(pair.public_key());
    let keys = [
        json!({ "kty": "OKP", "crv": curve, "x": x }),
        crate::Signer::new("other").jwk(json!({})),
    ];
    let server = KeyServer::start(&keys).await;
    let app = App::behind(server.wrapper().algorithms(["EdDSA"]).build().unwrap());
    let message = [changed(json!({ "alg": "EdDSA" }), more), claims(json!({}))]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()))
        .join(".");
    let signature = BASE64_URL_SAFE_NO_PAD.encode(pair.sign(message.as_bytes()));
    status(&app, &format!("{message}.{signature}")).await
}

#[tokio::test]
async fn the_only_critical_extension_that_is_taken_is_one_that_changes_nothing() {
    for (more, expected) in [
        (json!({ "crit": ["b64"], "b64": true }), 200),
        (json!({ "crit": ["b64"], "b64": false }), 401),
        (json!({ "crit": ["b64"] }), 401),
        (json!({ "crit": ["b64", "x"], "b64": true, "x": 1 }), 401),
    ] {
        assert_eq!(status_of("Ed25519", more.clone()).await, expected, "{more}");
    }
}

#[tokio::test]
async fn a_key_on_a_curve_for_key_agreement_verifies_nothing() {
    assert_eq!(status_of("X25519", json!({})).await, 401);
}
