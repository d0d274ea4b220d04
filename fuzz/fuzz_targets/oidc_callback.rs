//! Whatever the login's cookie, the callback and the provider's answer say, only a signed ID token
//! with the login's nonce logs anyone in, and the way back stays on this site.

#![no_main]

use std::sync::LazyLock;

use secure_fuzz::{Provider, Site, base64, parts};
use secure_oidc::Oidc;
use secure_web::SecurityLayer;

static PROVIDER: LazyLock<Provider> = LazyLock::new(Provider::start);
static OIDC: LazyLock<Oidc> = LazyLock::new(|| PROVIDER.wrapper());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let input @ [plan, query, tokens, claims] = parts(text);
    // A layer takes each login once, so each input gets its own.
    let layer = SecurityLayer::builder().wrapper(OIDC.clone());
    let site = Site::behind(layer.rule("/**", "isAuthenticated()"));
    let cookies = format!(
        "secure_session_login_a={}; secure_session_logins={plan}",
        base64(plan)
    );
    site.get(&format!("/oidc/login?{query}"), &cookies);
    let Some(reply) = PROVIDER.call_back(&site, input) else {
        return;
    };
    assert!(!reply.leads_away());
    if site.get("/", &reply.cookies()).unwrap().ran_for().is_some() {
        assert!(tokens.contains("$ID_TOKEN") && claims.contains("$NONCE"));
    }
});
