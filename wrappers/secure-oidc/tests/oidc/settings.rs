use base64::prelude::*;
use secure_oidc::{Oidc, OidcBuilder};
use secure_web::{SecurityLayer, Settings, SetupError};

use crate::{logged_in, start};

const LEAST: &str = "issuer = 'https://login.example'\nclient_id = 'shop'\n";

fn build(table: &str) -> Result<Oidc, SetupError> {
    let settings = Settings::parse("security.toml", &format!("[wrapper.oidc]\n{table}"))?;
    OidcBuilder::from_settings(&settings)?.build()
}

#[tokio::test]
async fn the_secret_comes_from_the_variable_that_the_file_names() {
    let (provider, app) = start("client_secret_env = 'CARGO_PKG_NAME'").await;
    logged_in(&provider, &app).await;
    let sent = provider.with(|state| state.requests[0]["authorization"].clone());
    assert_eq!(
        sent,
        format!("Basic {}", BASE64_STANDARD.encode("shop:secure-oidc"))
    );
}

#[tokio::test]
async fn the_secret_goes_in_the_form_if_the_file_says_so() {
    let (provider, app) =
        start("client_secret_env = 'CARGO_PKG_NAME'\nclient_secret_post = true").await;
    logged_in(&provider, &app).await;
    assert_eq!(
        provider.with(|state| state.requests[0]["client_secret"].clone()),
        "secure-oidc"
    );
}

#[test]
fn a_mistake_stops_the_start_and_shows_no_secret() {
    let with = |line| format!("{LEAST}{line}");
    for (table, said) in [
        (
            "client_id = 'shop'".to_owned(),
            "needs `issuer` and `client_id`",
        ),
        (
            "issuer = 'http://login.example'".to_owned(),
            "security.toml:1: `issuer` has no TLS",
        ),
        (
            "issuer = 'https://a.example/.well-known/openid-configuration'".to_owned(),
            "the URL before",
        ),
        (with("client_secret_env = 'hush'"), "empty or not set"),
        (
            with("client_secret = 'hush'"),
            "security.toml:4: unknown field `client_secret`",
        ),
        (
            with("parameters.redirect_uri = 'x'"),
            "cannot set `redirect_uri`",
        ),
        (with("algorithms = ['HS256']"), "public key"),
        (with("algorithms = ['none']"), "not a signature algorithm"),
        (with("path = 'oidc'"), "`path` must be"),
        (with("refresh_interval = 0"), "security.toml:4"),
        (
            with("required_claims.amr = ['mfa']"),
            "`required_claims.amr` must be one",
        ),
        (
            with("acr_claim = 'acrs'\nparameters.claims = 'x'"),
            "must be JSON",
        ),
        (with("leeway = 301"), "`leeway`"),
    ] {
        let error = build(&table).unwrap_err().to_string();
        assert!(error.contains(said) && !error.contains("hush"), "{error}");
    }
}

#[test]
fn two_providers_cannot_share_their_pages() {
    let layer = SecurityLayer::builder().wrapper(build(LEAST).unwrap());
    let layer = layer
        .named_wrapper("partner", build(LEAST).unwrap())
        .rule("/**", "permitAll");
    assert!(
        layer
            .build()
            .unwrap_err()
            .to_string()
            .contains("another page has the path")
    );
}

#[test]
fn version_1_of_the_table_opens() {
    for sample in [
        include_str!("settings-v1.toml"),
        include_str!("settings-hosted-v1.toml"),
    ] {
        let settings = Settings::parse("v1.toml", sample).unwrap();
        let wrapper = OidcBuilder::from_settings(&settings)
            .unwrap()
            .build()
            .unwrap();
        assert!(format!("{wrapper:?}").contains("https://login.example"));
    }
}
