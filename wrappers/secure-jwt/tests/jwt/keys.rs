use std::time::Duration;

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeySize, PublicKeyComponents};
use aws_lc_rs::signature::{
    ECDSA_P384_SHA384_FIXED_SIGNING, ECDSA_P521_SHA512_FIXED_SIGNING, EcdsaKeyPair, Ed25519KeyPair,
    KeyPair, RSA_PKCS1_SHA256, RsaKeyPair,
};
use base64::prelude::*;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use secure_jwt::Jwt;
use secure_testkit::{App, Log, free_port};
use serde_json::json;

use crate::{ISSUER, KeyServer, Signer, claims, status};

#[tokio::test]
async fn an_unknown_key_makes_one_fetch_in_each_interval() {
    let (old, new) = (Signer::new("old"), Signer::new("new"));
    for (interval, after_rotation, requests) in
        [(Duration::from_secs(600), 401, 1), (Duration::ZERO, 200, 2)]
    {
        let server = KeyServer::start(&[old.jwk(json!({}))]).await;
        let app = App::behind(
            server
                .wrapper()
                .key_refresh_interval(interval)
                .build()
                .unwrap(),
        );
        assert_eq!(status(&app, &old.sign(json!({}))).await, 200);
        server.reply(200, json!({ "keys": [new.jwk(json!({}))] }));
        for _ in 0..20 {
            assert_eq!(status(&app, &new.sign(json!({}))).await, after_rotation);
        }
        assert_eq!(server.requests(), requests);
    }
}

#[tokio::test]
async fn a_withdrawn_key_stops_working_at_the_maximum_age() {
    let key = Signer::new("");
    let server = KeyServer::start(&[
        Signer::new("a").jwk(json!({})),
        key.jwk(json!({ "kid": "b" })),
    ])
    .await;
    let app = App::behind(
        server
            .wrapper()
            .key_max_age(Duration::ZERO)
            .build()
            .unwrap(),
    );
    assert_eq!(status(&app, &key.sign(json!({}))).await, 200);
    server.reply(200, json!({ "keys": [Signer::new("a").jwk(json!({}))] }));
    assert_eq!(status(&app, &key.sign(json!({}))).await, 401);
}

#[tokio::test]
async fn keys_that_are_not_for_this_are_skipped() {
    let [good, encrypts, wraps, other] = ["good", "encrypts", "wraps", "other"].map(Signer::new);
    let server = KeyServer::start(&[
        json!({ "kty": "future" }),
        json!({ "kty": "RSA", "n": "!", "e": "!" }),
        json!({ "kty": "oct", "k": "c2VjcmV0" }),
        json!(7),
        encrypts.jwk(json!({ "use": "enc" })),
        wraps.jwk(json!({ "key_ops": ["wrapKey"] })),
        other.jwk(json!({ "alg": "ES384" })),
        good.jwk(json!({ "use": "sig", "key_ops": ["verify"] })),
    ])
    .await;
    let app = App::behind(server.wrapper().build().unwrap());
    for (key, expected) in [(good, 200), (encrypts, 401), (wraps, 401), (other, 401)] {
        assert_eq!(
            status(&app, &key.sign(json!({}))).await,
            expected,
            "{}",
            key.0
        );
    }
}

#[tokio::test]
async fn an_issuer_that_is_down_or_wrong_gives_503_and_recovers() {
    let (key, server) = (Signer::new("a"), KeyServer::start(&[]).await);
    let jwt = Jwt::builder()
        .issuer(&server.0)
        .audiences(["api"])
        .algorithms(["ES256"]);
    let app = App::behind(jwt.key_refresh_interval(Duration::ZERO).build().unwrap());
    let token = key.sign(json!({ "iss": server.0 }));
    let document = |changes| {
        crate::changed(
            json!({ "issuer": server.0, "jwks_uri": server.0, "keys": [key.jwk(json!({}))] }),
            changes,
        )
    };
    for (code, body) in [
        (500, document(json!({}))),
        (302, document(json!({}))),
        (200, json!("<html>")),
        (200, document(json!({ "issuer": ISSUER }))),
        (200, document(json!({ "jwks_uri": "file:///keys" }))),
        (200, document(json!({ "keys": [] }))),
        (
            200,
            document(json!({ "keys": vec![key.jwk(json!({})); 101] })),
        ),
        (200, document(json!({ "pad": " ".repeat(600_000) }))),
    ] {
        server.reply(code, body);
        assert_eq!(status(&app, &token).await, 503);
    }
    server.reply(200, document(json!({})));
    assert_eq!(status(&app, &token).await, 200);
    server.reply(500, "");
    assert_eq!(
        [
            status(&app, &token).await,
            status(&app, &Signer::new("b").sign(json!({}))).await
        ],
        [200, 503]
    );
}

#[tokio::test]
async fn a_fixed_key_or_secret_needs_no_server() {
    let base = || Jwt::builder().issuer(ISSUER).audiences(["api"]);
    let pair = || Ed25519KeyPair::generate().unwrap();
    let private =
        |pair: &Ed25519KeyPair| EncodingKey::from_ed_der(pair.to_pkcs8v1().unwrap().as_ref());
    let ours = pair();
    let der = BASE64_STANDARD.encode(ours.public_key().as_der().unwrap().as_ref());
    let pem = format!("-----BEGIN PUBLIC KEY-----\r\n{der}\r\n-----END PUBLIC KEY-----\r\n");
    let secret = |byte| EncodingKey::from_secret(&[byte; 32]).unwrap();
    for (jwt, algorithm, right, wrong) in [
        (
            base().algorithms(["EdDSA"]).public_key_pem(&pem),
            Algorithm::EdDSA,
            private(&ours),
            private(&pair()),
        ),
        (
            base().algorithms(["HS256"]).secret([1; 32]),
            Algorithm::HS256,
            secret(1),
            secret(2),
        ),
    ] {
        let app = App::behind(jwt.build().unwrap());
        let token =
            |key| jsonwebtoken::encode(&Header::new(algorithm), &claims(json!({})), key).unwrap();
        assert_eq!(
            [
                status(&app, &token(&right)).await,
                status(&app, &token(&wrong)).await
            ],
            [200, 401]
        );
    }

    for (jwt, expected) in [
        (
            Jwt::builder().issuer(ISSUER),
            "needs `issuer` and `audiences`",
        ),
        (base().issuer("http://login.example"), "no TLS"),
        (base().algorithms(["none"]), "not a signature algorithm"),
        (base().algorithms(["RS256", "HS256"]), "need a secret"),
        (
            base().algorithms(["EdDSA", "HS256"]).public_key_pem(&pem),
            "not for HS256",
        ),
        (base().algorithms(["HS256"]).secret("hush"), "shorter than"),
        (base().public_key_pem("hush"), "not the text of an RSA"),
        (base().public_key_pem(&pem).jwks_url(ISSUER), "only one"),
        (base().leeway(Duration::from_secs(301)), "more than 300"),
    ] {
        let printed = format!("{jwt:?} {}", jwt.clone().build().unwrap_err());
        assert!(
            printed.contains(expected) && !printed.contains("hush"),
            "{printed}"
        );
    }
}

fn signed(algorithm: &str, sign: impl Fn(&[u8]) -> Vec<u8>) -> String {
    let parts = [json!({ "alg": algorithm }), claims(json!({}))];
    let message = parts
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()))
        .join(".");
    format!(
        "{message}.{}",
        BASE64_URL_SAFE_NO_PAD.encode(sign(message.as_bytes()))
    )
}

#[tokio::test]
async fn a_modulus_may_have_a_leading_zero_and_padding() {
    let pair = RsaKeyPair::generate(KeySize::Rsa2048).unwrap();
    let token = signed("RS256", |message| {
        let mut signature = vec![0; 256];
        pair.sign(
            &RSA_PKCS1_SHA256,
            &SystemRandom::new(),
            message,
            &mut signature,
        )
        .unwrap();
        signature
    });
    let PublicKeyComponents::<Vec<u8>> { n, .. } = pair.public_key().into();
    let with_sign = [&[0][..], &n].concat();
    for (n, expected) in [
        (BASE64_URL_SAFE_NO_PAD.encode(&with_sign), 200),
        (BASE64_URL_SAFE.encode(&n), 200),
        (BASE64_STANDARD.encode(&with_sign), 200),
        (BASE64_URL_SAFE.encode([0]), 401),
    ] {
        let server = KeyServer::start(&[json!({ "kty": "RSA", "n": n, "e": "AAEAAQ==" })]).await;
        let app = App::behind(server.wrapper().algorithms(["RS256"]).build().unwrap());
        assert_eq!(status(&app, &token).await, expected, "{n}");
    }
}

#[tokio::test]
async fn es512_from_a_pem_or_from_coordinates_without_their_zeros() {
    let generate = || EcdsaKeyPair::generate(&ECDSA_P521_SHA512_FIXED_SIGNING).unwrap();
    let mut pairs = std::iter::repeat_with(generate);
    let ours = pairs
        .find(|pair| pair.public_key().as_ref()[1] == 0)
        .unwrap();
    let [x, y] = [2..67, 67..133]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(&ours.public_key().as_ref()[part]));
    let server =
        KeyServer::start(&[json!({ "kty": "EC", "crv": "P-521", "alg": "ES512", "x": x, "y": y })])
            .await;
    let der = BASE64_STANDARD.encode(ours.public_key().as_der().unwrap().as_ref());
    let pem = format!("-----BEGIN PUBLIC KEY-----\n{der}\n-----END PUBLIC KEY-----");
    let fixed = Jwt::builder()
        .issuer(ISSUER)
        .audiences(["api"])
        .public_key_pem(pem);
    for jwt in [server.wrapper(), fixed] {
        let app = App::behind(jwt.algorithms(["ES256", "ES512"]).build().unwrap());
        for (algorithm, pair, expected) in [
            ("ES512", &ours, 200),
            ("ES512", &generate(), 401),
            ("ES256", &ours, 401),
        ] {
            let sign = |message: &[u8]| {
                pair.sign(&SystemRandom::new(), message)
                    .unwrap()
                    .as_ref()
                    .to_vec()
            };
            assert_eq!(status(&app, &signed(algorithm, sign)).await, expected);
        }
    }
}

#[tokio::test]
async fn es384_from_coordinates() {
    let [ours, other] =
        [(); 2].map(|()| EcdsaKeyPair::generate(&ECDSA_P384_SHA384_FIXED_SIGNING).unwrap());
    let [x, y] = [1..49, 49..97]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(&ours.public_key().as_ref()[part]));
    let server = KeyServer::start(&[json!({ "kty": "EC", "crv": "P-384", "x": x, "y": y })]).await;
    let app = App::behind(server.wrapper().algorithms(["ES384"]).build().unwrap());
    for (pair, expected) in [(ours, 200), (other, 401)] {
        let sign = |message: &[u8]| {
            let signature = pair.sign(&SystemRandom::new(), message).unwrap();
            signature.as_ref().to_vec()
        };
        assert_eq!(status(&app, &signed("ES384", sign)).await, expected);
    }
}

#[tokio::test]
async fn an_issuer_that_is_not_there_is_audited_as_unreachable() {
    let (log, issuer) = (Log::capture(), format!("http://127.0.0.1:{}", free_port()));
    let jwt = Jwt::builder()
        .issuer(&issuer)
        .audiences(["api"])
        .algorithms(["ES256"]);
    let app = App::behind(jwt.build().unwrap());
    let token = Signer::new("a").sign(json!({ "iss": issuer }));
    let reply = crate::bearer(&app, &token).get("/unreachable").await;
    assert_eq!((reply.status, app.runs()), (503, 0));
    assert!(
        log.text()
            .contains(r#"cause="provider_unreachable" method="GET" path="/unreachable""#)
    );
}
