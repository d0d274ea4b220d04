//! The sample of the settings that say what a token must have.

use secure_jwt::JwtBuilder;
use secure_testkit::App;
use secure_web::Settings;
use serde_json::json;

use crate::{ISSUER, KeyServer, Signer, changed, status};

#[tokio::test]
async fn the_demands_of_version_1_take_effect() {
    let key = Signer::new("a");
    let server = KeyServer::start(&[key.jwk(json!({}))]).await;
    let settings = Settings::parse("v1.toml", include_str!("settings-claims-v1.toml")).unwrap();
    let jwt = JwtBuilder::from_settings(&settings).unwrap();
    let jwt = jwt.issuer(ISSUER).audiences(["api"]).algorithms(["ES256"]);
    let app = App::behind(jwt.jwks_url(&server.0).build().unwrap());
    let good = json!({ "client_id": "api", "token_use": "access", "tenant": { "id": 7 } });
    for (typ, changes, expected) in [
        ("at+jwt", json!({}), 200),
        ("JWT", json!({}), 401),
        ("at+jwt", json!({ "client_id": "other" }), 401),
        ("at+jwt", json!({ "token_use": "id" }), 401),
        ("at+jwt", json!({ "tenant": { "id": 8 } }), 401),
    ] {
        let token = key.sign_as(Some(typ), changed(good.clone(), changes.clone()));
        assert_eq!(status(&app, &token).await, expected, "{typ} {changes}");
    }
}
