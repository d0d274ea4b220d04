//! What the provider is asked for.

use crate::{leave, query, start};

#[tokio::test]
async fn openid_is_asked_for_once_whatever_the_scopes() {
    for (scopes, sent) in [
        ("[]", "openid"),
        ("['offline_access']", "openid offline_access"),
        ("['email', 'openid']", "openid email"),
    ] {
        let (_provider, app) = start(&format!("scopes = {scopes}")).await;
        assert_eq!(query(&leave(&mut app.client(), "/me").await)["scope"], sent);
    }
}
