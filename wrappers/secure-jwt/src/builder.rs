use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use jsonwebtoken::crypto::{CryptoProvider, aws_lc};
use jsonwebtoken::{AlgorithmFamily, DecodingKey};
use secure_web::{Settings, SetupError};
use serde::Serialize;

use crate::Jwt;
use crate::algorithm::Algorithm;
use crate::demands::Demands;
use crate::issuer::Issuer;
use crate::issuer_name::IssuerName;
use crate::keys::Keys;
use crate::mapping::Mapping;
use crate::table::Table;

const MAX_LEEWAY: Duration = Duration::from_secs(300);

/// RFC 7518 asks for a key as long as the hash, and the shortest is SHA-256.
const MIN_SECRET: usize = 32;

/// Builds a [`Jwt`]. Keys come from the issuer's discovery document unless another source is set.
#[derive(Clone, Default)]
#[must_use]
pub struct JwtBuilder {
    table: Table,
    secret: Option<Vec<u8>>,
}

impl JwtBuilder {
    pub(crate) fn of(table: Table) -> Self {
        let secret = None;
        Self { table, secret }
    }

    /// Starts from the table `[wrapper.jwt]`.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_settings(settings: &Settings) -> Result<Self, SetupError> {
        Self::from_table(settings, "jwt")
    }

    /// Starts from the table `[wrapper.<name>]`, for a further issuer.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_table(settings: &Settings, name: &str) -> Result<Self, SetupError> {
        settings.wrapper(name, Table::check).map(Self::of)
    }

    /// The exact `iss` of the tokens.
    pub fn issuer(mut self, issuer: impl Into<String>) -> Self {
        self.table.issuer = issuer.into();
        self
    }

    /// The whole URL of the discovery document, if it is not under the issuer's.
    pub fn discovery_url(mut self, url: impl Into<String>) -> Self {
        self.table.discovery_url = Some(url.into());
        self
    }

    /// Adds the ids of tenants that may log in, for an issuer with `{tenantid}` in it. A user's name is
    /// then `<tenant>:<name>`.
    pub fn tenants(mut self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table.tenants.extend(ids.into_iter().map(Into::into));
        self
    }

    /// Adds names of this API. A token's `aud` must have one of them.
    pub fn audiences(mut self, audiences: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table
            .audiences
            .extend(audiences.into_iter().map(Into::into));
        self
    }

    /// The claim that is checked in place of `aud`, such as Cognito's `client_id`.
    pub fn audience_claim(mut self, path: impl Into<String>) -> Self {
        self.table.audience_claim = Some(path.into());
        self
    }

    /// Takes only tokens with this `typ` in their header, such as RFC 9068's `at+jwt`.
    pub fn typ(mut self, typ: impl Into<String>) -> Self {
        self.table.typ = Some(typ.into());
        self
    }

    /// Takes only tokens whose claim at `path` is this text, number or boolean.
    pub fn required_claim(mut self, path: impl Into<String>, value: impl Serialize) -> Self {
        let value = serde_json::to_value(value).unwrap_or_default();
        self.table.required_claims.insert(path.into(), value);
        self
    }

    /// The algorithms to accept, by their names in RFC 7518: only `RS256` by default.
    pub fn algorithms(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table.algorithms = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Fetches the keys from this URL, with no discovery.
    pub fn jwks_url(mut self, url: impl Into<String>) -> Self {
        self.table.jwks_url = Some(url.into());
        self
    }

    /// Uses this one public key, and fetches none.
    pub fn public_key_pem(mut self, pem: impl Into<String>) -> Self {
        self.table.public_key_pem = Some(pem.into());
        self
    }

    /// Uses this shared secret of at least 32 bytes, for the `HS` algorithms, and fetches no keys.
    pub fn secret(mut self, secret: impl Into<Vec<u8>>) -> Self {
        self.secret = Some(secret.into());
        self
    }

    /// Allows URLs without TLS to other machines.
    pub fn allow_plain(mut self, allow: bool) -> Self {
        self.table.allow_plain = allow;
        self
    }

    /// The claim that becomes the principal: `sub` by default.
    pub fn principal_claim(mut self, path: impl Into<String>) -> Self {
        self.table.principal_claim = Some(path.into());
        self
    }

    /// Adds claims that hold roles, such as `realm_access.roles`. By default none does.
    pub fn role_claims(mut self, paths: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table
            .role_claims
            .extend(paths.into_iter().map(Into::into));
        self
    }

    /// Splits a role claim that is one text. By default such a text is one role.
    pub fn role_separator(mut self, separator: char) -> Self {
        self.table.role_separator = Some(separator);
        self
    }

    /// How far clocks may differ for `exp` and `nbf`: 30 s by default, and at most 300.
    pub fn leeway(mut self, leeway: Duration) -> Self {
        self.table.leeway.0 = leeway;
        self
    }

    /// How long one request to the issuer may take: 4 s by default.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.table.timeout.0 = timeout;
        self
    }

    /// How often, at most, a token with an unknown key makes the keys be fetched: every 10 s by default.
    pub fn key_refresh_interval(mut self, interval: Duration) -> Self {
        self.table.key_refresh_interval.0 = interval;
        self
    }

    /// How long fetched keys are used: 10 minutes by default.
    pub fn key_max_age(mut self, age: Duration) -> Self {
        self.table.key_max_age.0 = age;
        self
    }

    /// Makes the wrapper. It does not call the issuer yet.
    ///
    /// # Errors
    ///
    /// The issuer or the audience is missing, a URL is bad or has no TLS, or the key does not fit
    /// the algorithms.
    pub fn build(self) -> Result<Jwt, SetupError> {
        let table = &self.table;
        if table.issuer.is_empty()
            || table.audiences.is_empty()
            || table.audiences.iter().any(String::is_empty)
        {
            return Err(SetupError::new(
                "the JWT wrapper needs `issuer` and `audiences`",
            ));
        }
        table.check()?;
        let leeway = table.leeway.0;
        if leeway > MAX_LEEWAY {
            return Err(SetupError::new("`leeway` is more than 300 seconds"));
        }
        // If another crate turns on a second backend, jsonwebtoken panics unless one is chosen.
        if CryptoProvider::try_get_default().is_none() {
            let _ = aws_lc::DEFAULT_PROVIDER.install_default();
        }
        let algorithms = table.algorithms()?;
        let issuer = IssuerName::new(&table.issuer, &table.tenants)?;
        let (keys, required_claims) = (self.keys(&algorithms)?, table.required_claims()?);
        let table = self.table;
        Ok(Jwt {
            keys: Arc::new(keys),
            algorithms,
            demands: Demands {
                issuer,
                audiences: table.audiences,
                audience_claim: table.audience_claim.unwrap_or_else(|| "aud".to_owned()),
                typ: table.typ,
                leeway,
            },
            mapping: Mapping {
                principal_claim: table.principal_claim.unwrap_or_else(|| "sub".to_owned()),
                role_claims: table.role_claims,
                role_separator: table.role_separator,
                required_claims,
            },
        })
    }

    fn keys(&self, algorithms: &[Algorithm]) -> Result<Keys, SetupError> {
        let table = &self.table;
        let key = match (&self.secret, &table.public_key_pem, table.source()?) {
            (Some(secret), None, None) => DecodingKey::from_secret(secret)
                .ok()
                .filter(|_| secret.len() >= MIN_SECRET)
                .ok_or_else(|| SetupError::new("the JWT secret is shorter than 32 bytes"))?,
            (None, Some(pem), None) => [
                DecodingKey::from_rsa_pem,
                DecodingKey::from_ec_pem,
                DecodingKey::from_ed_pem,
            ]
            .iter()
            .find_map(|read| {
                read(pem.trim().as_bytes())
                    .ok()
                    .filter(|_| !pem.contains("PRIVATE"))
            })
            .ok_or_else(|| {
                SetupError::new(
                    "`public_key_pem` is not the text of an RSA, EC or Ed25519 public key",
                )
            })?,
            (None, None, _)
                if algorithms
                    .iter()
                    .any(|algorithm| algorithm.family() == AlgorithmFamily::Hmac) =>
            {
                return Err(SetupError::new("the HS algorithms need a secret"));
            }
            (None, None, source) => {
                let source = source.map_or_else(|| table.usual_source(), Ok)?;
                return Ok(Keys::fetched(
                    Issuer::new(source, table.allow_plain, table.timeout.0)?,
                    table.key_refresh_interval.0,
                    table.key_max_age.0,
                ));
            }
            _ => {
                return Err(SetupError::new(
                    "give only one of `jwks_url`, `discovery_url`, `public_key_pem` and a secret",
                ));
            }
        };
        match algorithms
            .iter()
            .find(|algorithm| algorithm.family() != key.family())
        {
            Some(other) => Err(SetupError::new(format!(
                "the key is not for {other}; set `algorithms`"
            ))),
            None => Ok(Keys::fixed(key)),
        }
    }
}

impl fmt::Debug for JwtBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JwtBuilder")
            .field("issuer", &self.table.issuer)
            .finish_non_exhaustive()
    }
}
