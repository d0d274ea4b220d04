//! Each wrapper, asking its provider on every request and with a cached login.

#[path = "../../../../wrappers/secure-ldap/tests/ldap/slapd.rs"]
mod slapd;

use std::process::Command;

use base64::prelude::*;
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp};
use secure_jwt::Jwt;
use secure_ldap::LoginMethod;
use secure_proxy::{Field, Proxy};
use secure_testkit::{Client, run};
use secure_xlnets::stand_in::{StandIn, StandInUser};
use serde_json::json;

use crate::guarded;
use crate::load::{Target, compare};

pub async fn compare_all() {
    let slapd = slapd::Slapd::new();
    let ldap = slapd
        .wrapper()
        .login_method(LoginMethod::Both)
        .build()
        .unwrap();
    let basic = format!("Basic {}", BASE64_STANDARD.encode("ana:hush-ñ:1"));

    let key = slapd.folder.file("server.key");
    let public = run(Command::new("openssl").args(["pkey", "-pubout", "-in", &key]));
    let jwt = Jwt::builder()
        .issuer("i")
        .audiences(["a"])
        .role_claims(["roles"])
        .public_key_pem(public)
        .build()
        .unwrap();
    let claims = json!({ "iss": "i", "aud": "a", "sub": "ana", "exp": get_current_timestamp() + 3600, "roles": ["EDITOR"] });
    let key = EncodingKey::from_rsa_pem(&std::fs::read(key).unwrap()).unwrap();
    let bearer = format!(
        "Bearer {}",
        jsonwebtoken::encode(&Header::new(Algorithm::RS256), &claims, &key).unwrap()
    );

    let proxy = Proxy::builder()
        .trusted_proxy("127.0.0.1")
        .header(Field::Groups, "X-Remote-User")
        .build()
        .unwrap();

    let ana = StandInUser::staff("ana", "Ana", "Test").with_instances("X21A", ["EDITOR"]);
    let stand_in = StandIn::start(0, [ana]).await.unwrap();
    let xlnets = stand_in.wrapper().application("X21A").build().unwrap();

    let mut targets = Vec::new();
    for period in [0, 120] {
        let name = |wrapper| format!("{wrapper}, period {period}");
        let mut staff = Client::new(guarded(xlnets.clone(), 50, period));
        staff.cookies.extend(stand_in.log_in("ana").unwrap());
        let mut form = Client::new(guarded(ldap.clone(), 50, period));
        form.post("/login", "username=ana&password=hush-%C3%B1:1")
            .await;
        targets.extend([
            Target::new(name("XLNets"), staff, None).await,
            Target::new(
                name("JWT"),
                Client::new(guarded(jwt.clone(), 50, period)),
                Some(("Authorization", &bearer)),
            )
            .await,
            Target::new(name("LDAP form"), form, None).await,
            Target::new(
                name("LDAP Basic"),
                Client::new(guarded(ldap.clone(), 50, period)),
                Some(("Authorization", &basic)),
            )
            .await,
            Target::new(
                name("proxy"),
                Client::new(guarded(proxy.clone(), 50, period)),
                Some(("X-Remote-User", "EDITOR")),
            )
            .await,
        ]);
    }
    compare(targets, 3).await;
}
