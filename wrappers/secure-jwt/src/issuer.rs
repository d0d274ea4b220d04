//! Fetches an issuer's keys: from its JWKS URL, or by way of OpenID Connect Discovery.

use std::sync::Arc;
use std::time::Duration;

use http::{Request, Response};
use secure_web::__private::wrappers::{Client, ClientSettings, checked_url, outage};
use secure_web::SetupError;
use secure_web::wrapper::{AuthError, BoxError, ProviderUrl};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::key::Key;

const MAX_REPLY: usize = 512 * 1024;
const MAX_KEYS: usize = 100;

pub(crate) const SHARED_SECRET: &str = "The provider signs with the client's secret (HS256 or the like), \
    and not with a public key; give it a key, which in Authentik is the provider's Signing Key";

pub(crate) enum Source {
    Jwks(ProviderUrl),
    /// Where the document is, and the issuer that it must name.
    Discovery(ProviderUrl, String),
}

pub(crate) struct Issuer {
    client: Client,
    source: Source,
    allow_plain: bool,
}

/// What an issuer says of itself.
pub(crate) struct Published {
    pub keys: Vec<Key>,
    /// Null without discovery.
    pub discovery: Value,
}

#[derive(Deserialize)]
struct Discovery {
    issuer: String,
    jwks_uri: String,
}

#[derive(Deserialize)]
struct KeySet {
    #[serde(default)]
    keys: Vec<Value>,
}

impl Issuer {
    pub fn new(source: Source, allow_plain: bool, timeout: Duration) -> Result<Self, SetupError> {
        let (Source::Jwks(url) | Source::Discovery(url, _)) = &source;
        let settings = ClientSettings {
            user_agent: concat!("secure-jwt/", env!("CARGO_PKG_VERSION")),
            timeout,
            max_reply: MAX_REPLY,
            uses_proxy: !url.is_loopback(),
        };
        Ok(Self {
            client: Client::new("the issuer", settings)?,
            source,
            allow_plain,
        })
    }

    pub async fn keys(&self) -> Result<Arc<Published>, AuthError> {
        let fetched = self.fetch().await;
        fetched.map_err(|cause| outage("cannot fetch the issuer's keys", cause))
    }

    async fn fetch(&self) -> Result<Arc<Published>, BoxError> {
        let (url, discovery) = match &self.source {
            Source::Jwks(url) => (url.clone(), Value::Null),
            Source::Discovery(url, issuer) => self.discover(url.as_str(), issuer).await?,
        };
        let set: KeySet = self.get(url.as_str()).await?;
        let keys: Vec<Key> = set.keys.into_iter().filter_map(Key::published).collect();
        if keys.is_empty() && discovery["id_token_signing_alg_values_supported"][0] == "HS256" {
            return Err(SHARED_SECRET.into());
        }
        if keys.is_empty() || keys.len() > MAX_KEYS {
            return Err(format!(
                "there are {} usable keys, and must be 1 to {MAX_KEYS}",
                keys.len()
            )
            .into());
        }
        Ok(Arc::new(Published { keys, discovery }))
    }

    async fn discover(&self, url: &str, issuer: &str) -> Result<(ProviderUrl, Value), BoxError> {
        let document: Value = self.get(url).await?;
        let found = Discovery::deserialize(&document)?;
        if found.issuer != issuer {
            return Err(format!(
                "the issuer calls itself {:?}, and `issuer` must be exactly that; if {url} is not under it, set `discovery_url` too",
                found.issuer
            )
            .into());
        }
        Ok((
            checked_url("jwks_uri", &found.jwks_uri, "http", self.allow_plain)?,
            document,
        ))
    }

    async fn get<T: DeserializeOwned>(&self, url: &str) -> Result<T, BoxError> {
        let response = self.send(Request::get(url).body(Vec::new())?).await?;
        if !response.status().is_success() {
            return Err(format!("{url} answered {}", response.status()).into());
        }
        Ok(serde_json::from_slice(response.body())?)
    }

    /// The answer's body has no byte order mark.
    pub async fn send(&self, request: Request<Vec<u8>>) -> Result<Response<Vec<u8>>, BoxError> {
        let response = self.client.send(request).await?;
        Ok(response.map(|body| {
            body.strip_prefix("\u{feff}".as_bytes())
                .unwrap_or(&body)
                .to_vec()
        }))
    }
}
