//! The wrapper's table in the settings file.

use std::collections::BTreeMap;

use secure_jwt::__private::Leeway;
use secure_web::__private::wrappers::{Seconds, Timeout};
use serde::Deserialize;
use serde_json::{Map, Value};

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    pub issuer: String,
    pub discovery_url: Option<String>,
    pub tenants: Vec<String>,
    pub client_id: String,
    pub client_secret_env: Option<String>,
    pub client_secret_post: Option<bool>,
    pub scopes: Option<Vec<String>>,
    pub parameters: BTreeMap<String, String>,
    pub factor_acr: BTreeMap<String, String>,
    pub acr_claim: AcrClaim,
    pub logout_parameters: LogoutParameters,
    pub required_claims: Map<String, Value>,
    pub path: Option<String>,
    pub principal_claim: Option<String>,
    pub role_claims: Vec<String>,
    pub role_separator: Option<char>,
    pub user_info: bool,
    pub refresh_interval: Seconds<300>,
    pub login_lifetime: Seconds<{ 12 * 3600 }>,
    pub algorithms: Option<Vec<String>>,
    pub allow_plain: bool,
    pub leeway: Leeway,
    pub timeout: Timeout,
    pub key_refresh_interval: Seconds<10>,
    pub key_max_age: Seconds<600>,
}

/// The claim in which the provider reports a step-up, which also decides how it is asked for one.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum AcrClaim {
    #[default]
    Acr,
    /// Entra's.
    Acrs,
}

/// What the provider's logout takes.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LogoutParameters {
    /// Those of RP-Initiated Logout.
    #[default]
    Standard,
    Cognito,
}
