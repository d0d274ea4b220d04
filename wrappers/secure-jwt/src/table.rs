//! The wrapper's table in the settings file.

use std::time::Duration;

use secure_web::__private::wrappers::{Seconds, Timeout, checked_url};
use secure_web::SetupError;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::algorithm::Algorithm;
use crate::issuer::Source;
use crate::issuer_name::TENANT;

#[allow(missing_docs, reason = "hidden from users")]
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Table {
    pub issuer: String,
    pub discovery_url: Option<String>,
    pub tenants: Vec<String>,
    pub audiences: Vec<String>,
    pub audience_claim: Option<String>,
    pub typ: Option<String>,
    pub required_claims: Map<String, Value>,
    pub algorithms: Option<Vec<String>>,
    pub jwks_url: Option<String>,
    pub public_key_pem: Option<String>,
    pub allow_plain: bool,
    pub principal_claim: Option<String>,
    pub role_claims: Vec<String>,
    pub role_separator: Option<char>,
    pub leeway: Leeway,
    pub timeout: Timeout,
    pub key_refresh_interval: Seconds<10>,
    pub key_max_age: Seconds<600>,
}

/// How far clocks may differ. Unlike the other spans, it may be zero.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(from = "u32")]
pub struct Leeway(pub Duration);

impl Default for Leeway {
    fn default() -> Self {
        Self::from(30)
    }
}

impl From<u32> for Leeway {
    fn from(seconds: u32) -> Self {
        Self(Duration::from_secs(seconds.into()))
    }
}

impl Table {
    /// The mistakes that need no other part of a builder to be seen.
    pub fn check(&self) -> Result<(), SetupError> {
        let has_brackets = |path: &&String| path.contains("[].") || path.contains("[*].");
        if let Some(path) = self.role_claims.iter().find(has_brackets) {
            return Err(SetupError::new(format!(
                "`role_claims` has {path:?}, which would find no roles; a path leads into a list with a dot alone, as in \"groups.name\""
            )));
        }
        self.algorithms()
            .and(self.source())
            .and(self.required_claims())
            .map(drop)
    }

    pub(crate) fn algorithms(&self) -> Result<Vec<Algorithm>, SetupError> {
        let known = |name: &String| {
            let error = |_| {
                SetupError::new(format!(
                    "{name:?} is not a signature algorithm such as RS256 or ES256"
                ))
            };
            name.parse().map_err(error)
        };
        match &self.algorithms {
            None => Ok(vec![Algorithm::Common(jsonwebtoken::Algorithm::RS256)]),
            Some(names) if names.is_empty() => Err(SetupError::new("`algorithms` is empty")),
            Some(names) => names.iter().map(known).collect(),
        }
    }

    /// Where the keys are fetched, if the settings name a place.
    pub(crate) fn source(&self) -> Result<Option<Source>, SetupError> {
        let checked = |setting, url| checked_url(setting, url, "http", self.allow_plain);
        Ok(match (&self.jwks_url, &self.discovery_url) {
            (Some(_), Some(_)) => {
                return Err(SetupError::new(
                    "give only one of `jwks_url` and `discovery_url`",
                ));
            }
            (Some(url), None) => Some(Source::Jwks(checked("jwks_url", url)?)),
            (None, Some(url)) => Some(Source::Discovery(
                checked("discovery_url", url)?,
                self.issuer.clone(),
            )),
            (None, None) => None,
        })
    }

    /// The document under the issuer's own URL.
    pub(crate) fn usual_source(&self) -> Result<Source, SetupError> {
        if self.issuer.contains(TENANT) {
            return Err(SetupError::new(format!(
                "`issuer` has `{TENANT}`, so it needs `discovery_url`"
            )));
        }
        let url = format!(
            "{}/.well-known/openid-configuration",
            self.issuer.trim_end_matches('/')
        );
        let url = checked_url("issuer", &url, "http", self.allow_plain)?;
        Ok(Source::Discovery(url, self.issuer.clone()))
    }

    /// Each path, with its value. TOML makes tables of a key with dots.
    pub(crate) fn required_claims(&self) -> Result<Vec<(String, Value)>, SetupError> {
        let (mut left, mut claims) = (Vec::from_iter(self.required_claims.clone()), Vec::new());
        while let Some((path, value)) = left.pop() {
            match value {
                Value::String(_) | Value::Bool(_) | Value::Number(_) => claims.push((path, value)),
                Value::Object(inner) if !inner.is_empty() => {
                    left.extend(
                        inner
                            .into_iter()
                            .map(|(key, value)| (format!("{path}.{key}"), value)),
                    );
                }
                _ => {
                    return Err(SetupError::new(format!(
                        "`required_claims.{path}` must be one text, number or boolean"
                    )));
                }
            }
        }
        Ok(claims)
    }
}
