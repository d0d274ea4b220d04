use jsonwebtoken::get_current_timestamp;
use secure_testkit::App;
use secure_web::SecurityLayer;
use serde_json::json;

use crate::{KeyServer, Signer, bearer};

#[tokio::test]
async fn a_token_that_proves_too_little_gets_the_challenge_of_rfc_9470() {
    let signer = Signer::new("k");
    let keys = KeyServer::start(&[signer.jwk(json!({}))]).await;
    let layer = SecurityLayer::builder()
        .wrapper(keys.wrapper().build().unwrap())
        .rule("/otp", "hasFactor('otp')")
        .rule(
            "/gold",
            "(hasAcr('gold') or hasAcr('2')) and loggedInWithin('5m')",
        );
    let (app, now) = (App::new(layer), get_current_timestamp());
    let otp = r#""A login with otp is required""#;
    let gold =
        r#""A stronger or more recent login is required", acr_values="gold 2", max_age="300""#;
    let same = &*gold.replace("gold 2", "gold");
    for (path, claims, lacks) in [
        ("/otp", json!({ "amr": ["pwd", "otp"] }), None),
        ("/otp", json!({ "amr": "otp" }), None),
        ("/otp", json!({ "amr": ["pwd"], "scope": "otp" }), Some(otp)),
        ("/otp", json!({ "amr": [{ "method": "otp" }] }), Some(otp)),
        ("/gold", json!({ "acr": 2, "auth_time": now }), None),
        (
            "/gold",
            json!({ "acr": 1, "acrs": ["tin", "gold"], "auth_time": now }),
            None,
        ),
        (
            "/gold",
            json!({ "acrs": ["tin"], "auth_time": now }),
            Some(gold),
        ),
        ("/gold", json!({ "acr": "gold", "iat": now }), Some(same)),
        (
            "/gold",
            json!({ "acr": "gold", "auth_time": now - 400 }),
            Some(same),
        ),
        (
            "/gold",
            json!({ "acr": "gold", "auth_time": now * 1000 }),
            Some(same),
        ),
        (
            "/gold",
            json!({ "acr": "tin", "auth_time": now }),
            Some(gold),
        ),
    ] {
        let before = app.runs();
        let reply = bearer(&app, &signer.sign(claims.clone())).get(path).await;
        let expected = lacks.map_or((200, String::new(), 1), |rest| {
            let start = r#"Bearer error="insufficient_user_authentication", error_description="#;
            (401, format!("{start}{rest}"), 0)
        });
        let challenge = reply.header("www-authenticate").to_owned();
        assert_eq!(
            (reply.status, challenge, app.runs() - before),
            expected,
            "{claims}"
        );
    }
}

#[tokio::test]
async fn a_negated_level_holds_only_for_a_token_that_names_other_levels() {
    let signer = Signer::new("k");
    let keys = KeyServer::start(&[signer.jwk(json!({}))]).await;
    let layer = SecurityLayer::builder().wrapper(keys.wrapper().build().unwrap());
    let app = App::new(layer.rule("/other", "!hasAcr('tin')"));
    for (claims, runs) in [
        (json!({}), 0),
        (json!({ "acrs": [] }), 0),
        (json!({ "acr": "gold", "acrs": ["tin"] }), 0),
        (json!({ "acrs": ["gold"] }), 1),
    ] {
        let reply = bearer(&app, &signer.sign(claims)).get("/other").await;
        assert_eq!((reply.status == 200, app.runs()), (runs == 1, runs));
    }
}
