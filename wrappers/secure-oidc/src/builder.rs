use std::fmt;
use std::sync::Arc;

use oauth2::{ClientId, ClientSecret};
use secure_jwt::__private::{Table as JwtTable, Verifier};
use secure_web::__private::wrappers::checked_url;
use secure_web::{Settings, SetupError};
use serde::Serialize;

use crate::provider::{ClaimsRequest, Provider};
use crate::relying_party::{Queues, RelyingParty};
use crate::table::{AcrClaim, Table};
use crate::wrapper::Oidc;

/// The parameters of a login that the flow depends on.
const RESERVED: [&str; 11] = [
    "client_id",
    "code_challenge",
    "code_challenge_method",
    "nonce",
    "redirect_uri",
    "request",
    "request_uri",
    "response_mode",
    "response_type",
    "scope",
    "state",
];

/// Builds an [`Oidc`]. Without a secret it is a public client.
///
/// The rarer settings, such as time-outs and those for keys, are in the settings file only.
#[derive(Clone, Default)]
#[must_use]
pub struct OidcBuilder {
    table: Table,
    secret: Option<String>,
}

impl Oidc {
    /// Starts a wrapper. It needs an issuer and a client id.
    pub fn builder() -> OidcBuilder {
        OidcBuilder::default()
    }
}

fn texts(all: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    all.into_iter().map(Into::into).collect()
}

impl OidcBuilder {
    /// Starts from the table `[wrapper.oidc]`.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_settings(settings: &Settings) -> Result<Self, SetupError> {
        Self::from_table(settings, "oidc")
    }

    /// Starts from the table `[wrapper.<name>]`, for a further provider.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_table(settings: &Settings, name: &str) -> Result<Self, SetupError> {
        let table = settings.wrapper(name, check)?;
        Ok(Self {
            table,
            secret: None,
        })
    }

    /// The provider's URL, exactly as its tokens have it in `iss`.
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

    /// What the provider calls this application.
    pub fn client_id(mut self, id: impl Into<String>) -> Self {
        self.table.client_id = id.into();
        self
    }

    /// The client's secret, in place of that from `client_secret_env`.
    pub fn client_secret(mut self, secret: impl Into<String>) -> Self {
        self.secret = Some(secret.into());
        self
    }

    /// The scopes to ask for beside `openid`: `profile` and `email` by default.
    pub fn scopes(mut self, scopes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table.scopes = Some(texts(scopes));
        self
    }

    /// Adds a parameter to each request for a login, such as `audience`.
    pub fn parameter(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.table.parameters.insert(name.into(), value.into());
        self
    }

    /// The `acr_values` that make the provider ask for a factor which a rule wants.
    pub fn factor_acr(mut self, factor: impl Into<String>, acr: impl Into<String>) -> Self {
        self.table.factor_acr.insert(factor.into(), acr.into());
        self
    }

    /// The claim that becomes the principal: `sub` by default.
    pub fn principal_claim(mut self, path: impl Into<String>) -> Self {
        self.table.principal_claim = Some(path.into());
        self
    }

    /// Adds claims that hold roles, such as `realm_access.roles`. By default none does.
    pub fn role_claims(mut self, paths: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table.role_claims.extend(texts(paths));
        self
    }

    /// Lets in only users whose claim at `path` is this text, number or boolean.
    pub fn required_claim(mut self, path: impl Into<String>, value: impl Serialize) -> Self {
        let value = serde_json::to_value(value).unwrap_or_default();
        self.table.required_claims.insert(path.into(), value);
        self
    }

    /// Whether UserInfo is asked for claims too.
    pub fn user_info(mut self, ask: bool) -> Self {
        self.table.user_info = ask;
        self
    }

    /// Makes the wrapper. It does not call the provider yet.
    ///
    /// # Errors
    ///
    /// The issuer or the client id is missing, a value is bad, or the secret's variable is not set.
    pub fn build(self) -> Result<Oidc, SetupError> {
        check(&self.table)?;
        let (secret, table) = (self.secret()?, self.table);
        if table.issuer.is_empty() || table.client_id.is_empty() {
            return Err(SetupError::new(
                "the OpenID Connect wrapper needs `issuer` and `client_id`",
            ));
        }
        let verifier = Verifier::new(of_tokens(&table))?;
        let mut scopes = (table.scopes).unwrap_or_else(|| texts(["profile", "email"]));
        scopes.retain(|scope| scope != "openid");
        scopes.insert(0, "openid".to_owned());
        let folder = table
            .path
            .as_deref()
            .unwrap_or("/oidc")
            .trim_end_matches('/');
        Ok(Oidc(Arc::new(RelyingParty {
            provider: Provider {
                verifier,
                issuer: table.issuer,
                client_id: ClientId::new(table.client_id),
                secret: secret.map(ClientSecret::new),
                posts_secret: table.client_secret_post,
                scopes,
                parameters: table.parameters,
                factor_acr: table.factor_acr,
                acr_claim: table.acr_claim,
                logout_parameters: table.logout_parameters,
                asks_user_info: table.user_info,
                allow_plain: table.allow_plain,
            },
            paths: ["login", "callback", "backchannel-logout"]
                .map(|page| format!("{folder}/{page}")),
            refresh_interval: table.refresh_interval.0,
            login_lifetime: table.login_lifetime.0,
            timeout: table.timeout.0,
            queues: Queues::default(),
        })))
    }

    /// A secret that is missing must not make a public client.
    fn secret(&self) -> Result<Option<String>, SetupError> {
        let (found, lack) = match (&self.secret, &self.table.client_secret_env) {
            (Some(secret), _) => (Some(secret.clone()), "the client's secret is empty"),
            // The name is not shown, since it may be the secret itself.
            (None, Some(name)) => (
                std::env::var(name).ok(),
                "the environment variable that `client_secret_env` names is empty or not set",
            ),
            (None, None) => return Ok(None),
        };
        let secret = found.map(|secret| secret.trim_end_matches(['\r', '\n']).to_owned());
        secret
            .filter(|secret| !secret.is_empty())
            .map(Some)
            .ok_or_else(|| SetupError::new(lack))
    }
}

/// The mistakes that need no other part of the builder to be seen.
fn check(table: &Table) -> Result<(), SetupError> {
    if !table.issuer.is_empty() && table.discovery_url.is_none() && !table.issuer.contains('{') {
        checked_url("issuer", &table.issuer, "http", table.allow_plain)?;
    }
    let is_folder = |path: &String| {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "/-._~".contains(c);
        path.starts_with('/') && path != "/" && path.chars().all(is_plain)
    };
    let mistake = if let Some(name) = RESERVED
        .iter()
        .find(|it| table.parameters.contains_key(**it))
    {
        format!("`parameters` cannot set `{name}`, which is the wrapper's own")
    } else if table.issuer.contains("/.well-known/") {
        "`issuer` is the URL before `/.well-known/`; a document elsewhere goes in `discovery_url`"
            .to_owned()
    } else if !table.path.iter().all(is_folder) {
        "`path` must be a folder such as \"/oidc\"".to_owned()
    } else if table
        .algorithms
        .iter()
        .flatten()
        .any(|name| name.starts_with("HS"))
    {
        "ID tokens must be signed with a public key, so `algorithms` cannot have HS".to_owned()
    } else if matches!(table.acr_claim, AcrClaim::Acrs)
        && table
            .parameters
            .get("claims")
            .is_some_and(|json| serde_json::from_str::<ClaimsRequest>(json).is_err())
    {
        "`parameters.claims` must be JSON such as {\"id_token\": {..}}, since `acr_claim` adds to it".to_owned()
    } else {
        return of_tokens(table).check();
    };
    Err(SetupError::new(mistake))
}

/// The settings that ID tokens share with bearer tokens.
fn of_tokens(table: &Table) -> JwtTable {
    let table = table.clone();
    JwtTable {
        issuer: table.issuer,
        discovery_url: table.discovery_url,
        tenants: table.tenants,
        required_claims: table.required_claims,
        audiences: vec![table.client_id],
        algorithms: table.algorithms,
        allow_plain: table.allow_plain,
        principal_claim: table.principal_claim,
        role_claims: table.role_claims,
        role_separator: table.role_separator,
        leeway: table.leeway,
        timeout: table.timeout,
        key_refresh_interval: table.key_refresh_interval,
        key_max_age: table.key_max_age,
        ..JwtTable::default()
    }
}

impl fmt::Debug for OidcBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OidcBuilder")
            .field("issuer", &self.table.issuer)
            .finish_non_exhaustive()
    }
}
