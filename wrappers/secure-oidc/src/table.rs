//! The wrapper's table in the settings file.

use std::collections::BTreeMap;

use secure_jwt::__private::Leeway;
use secure_web::__private::wrappers::{Seconds, Timeout};
use serde::Deserialize;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    pub issuer: String,
    pub client_id: String,
    pub client_secret_env: Option<String>,
    pub client_secret_post: Option<bool>,
    pub scopes: Option<Vec<String>>,
    pub parameters: BTreeMap<String, String>,
    pub factor_acr: BTreeMap<String, String>,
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
