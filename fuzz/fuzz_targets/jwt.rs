//! Whatever keys the issuer publishes and whatever it signs, a token is taken only if it is for this API.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use secure_fuzz::{Provider, block_on, parts};
use secure_jwt::Jwt;
use secure_web::wrapper::{Claim, Wrapper};
use serde_json::Value;

static PROVIDER: LazyLock<Provider> = LazyLock::new(Provider::start);

static JWT: LazyLock<Jwt> = LazyLock::new(|| {
    Jwt::builder()
        .issuer("me")
        .audiences(["api"])
        .jwks_url(format!("{}/keys", PROVIDER.url))
        .algorithms(["EdDSA", "RS256", "PS256", "ES256", "ES384", "ES512"])
        .role_claims(["groups", "realm.roles"])
        .role_separator(',')
        .key_max_age(Duration::ZERO)
        .build()
        .unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let [keys, header, claims] = parts(text);
    PROVIDER.publish(keys);
    let token = Claim::token([PROVIDER.sign(header, claims)]);
    if block_on(JWT.authenticate(&token)).is_ok() {
        let claims: Value = serde_json::from_str(claims).unwrap();
        let audiences = claims["aud"].as_array().into_iter().flatten();
        assert!(audiences.chain([&claims["aud"]]).any(|name| name == "api"));
        assert!(claims["iss"] == "me" && claims["exp"].is_number());
    }
});
