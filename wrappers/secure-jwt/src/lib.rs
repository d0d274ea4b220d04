//! A wrapper for bearer tokens (JWTs) from any OpenID Connect issuer.
//!
//! ```
//! use secure_jwt::Jwt;
//! use secure_web::SecurityLayer;
//!
//! let jwt = Jwt::builder()
//!     .issuer("https://login.example/realms/shop")
//!     .audiences(["orders-api"])
//!     .role_claims(["realm_access.roles"])
//!     .build()?;
//! let security = SecurityLayer::builder().wrapper(jwt).rule("/**", "isAuthenticated()").build()?;
//! # Ok::<(), secure_web::SetupError>(())
//! ```

mod algorithm;
mod builder;
mod claims;
mod demands;
mod issuer;
mod issuer_name;
mod key;
mod keys;
mod mapping;
mod payload;
mod refusal;
mod roles;
mod table;
mod token;
mod verifier;

use std::fmt;
use std::sync::Arc;

use secure_runtime::Authentication;
use secure_web::RequestInfo;
use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};

pub use builder::JwtBuilder;
pub use claims::Claims;

/// What secure-oidc shares with this crate. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::claims::claims_weight;
    pub use crate::keys::Origin;
    pub use crate::payload::id_of;
    pub use crate::refusal::Fault;
    pub use crate::table::{Leeway, Table};
    pub use crate::verifier::Verifier;
}

use issuer_name::TENANT;
use key::Key;
use keys::Origin;
use payload::Payload;
use refusal::{Fault, bearer, invalid};
use token::Token;

const MAX_TOKEN: usize = 16 * 1024;

/// The bearer-token wrapper, for one issuer. Clones share the issuer's keys.
#[derive(Clone)]
pub struct Jwt {
    keys: Arc<keys::Keys>,
    algorithms: Vec<algorithm::Algorithm>,
    demands: demands::Demands,
    mapping: mapping::Mapping,
}

impl Jwt {
    /// Starts a wrapper. It needs an issuer and an audience.
    pub fn builder() -> JwtBuilder {
        JwtBuilder::default()
    }

    async fn verify(&self, token: &Token<'_>, origin: Origin) -> Result<Payload, Fault> {
        if !self.algorithms.contains(&token.algorithm) {
            let name = token.algorithm;
            return Err(invalid(&format!(
                "The token's algorithm is not allowed: {name} is not among the algorithms"
            )));
        }
        let known = self.keys.current().await?;
        if let Some(verified) = token.verified(&known.keys) {
            return self.within_tenant(verified);
        }
        let newer = self.keys.refreshed(origin).await?;
        match (!Arc::ptr_eq(&known, &newer))
            .then(|| token.verified(&newer.keys))
            .flatten()
        {
            Some(verified) => self.within_tenant(verified),
            None if newer.keys.iter().any(|key| token.may_be_of(key)) => {
                Err(invalid("The token's signature is not valid"))
            }
            None => Err(invalid(
                "The token's kid is unknown: the issuer publishes no such key",
            )),
        }
    }

    /// Tenants share one list of keys, in which a key may be one tenant's alone.
    fn within_tenant(&self, (claims, key): (Payload, &Key)) -> Result<Payload, Fault> {
        let only = key
            .issuer
            .as_ref()
            .filter(|_| self.demands.issuer.has_tenants());
        match only.is_none_or(|it| it.replace(TENANT, claims.text("tid")) == claims.text("iss")) {
            true => Ok(claims),
            false => Err(invalid("The token's key is another tenant's")),
        }
    }
}

#[async_trait]
impl Wrapper for Jwt {
    fn name(&self) -> &str {
        "jwt"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        match request.authorization("Bearer")? {
            Some(token) if token.len() > MAX_TOKEN => {
                Err(invalid("The token is larger than 16 KiB").into())
            }
            token => Ok(token.map(|token| Claim::token([token]))),
        }
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        let token = Token::parse(claim.part(0))?;
        let claims = self.verify(&token, Origin::Anyone).await?;
        let expiry = self.demands.check(token.typ.as_deref(), &claims)?;
        let who = self.mapping.caller(&self.demands.issuer, claims, None)?;
        let attached = claims::claims_weight(&who);
        Ok(Login::new(who)
            .with_expiry(expiry)
            .with_attached_bytes(attached))
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::www_authenticate("Bearer realm=\"api\"")
    }

    /// RFC 9470's. It has no parameter for a factor.
    fn step_up(&self, _: &Authentication, return_to: &ReturnTo) -> Challenge {
        let wanted = return_to.step_up().cloned().unwrap_or_default();
        let why = match wanted.factors() {
            [] => "A stronger or more recent login is required".to_owned(),
            factors => format!("A login with {} is required", factors.join(", ")),
        };
        let acr_values = wanted.acr_values().join(" ");
        let max_age = (wanted.max_age()).map_or_else(String::new, |age| age.as_secs().to_string());
        let parameters = [
            ("error", "insufficient_user_authentication"),
            ("error_description", &why),
            ("acr_values", &acr_values),
            ("max_age", &max_age),
        ];
        bearer(
            parameters
                .into_iter()
                .filter(|(_, value)| !value.is_empty()),
        )
    }

    fn token_issuer(&self) -> Option<&str> {
        Some(&self.demands.issuer.pattern)
    }

    fn recognizes(&self, token: &Claim) -> bool {
        token::stated_issuer(token.part(0)).is_some_and(|iss| self.demands.issuer.matches(&iss))
    }

    fn denial_challenge(&self) -> Challenge {
        Challenge::www_authenticate("Bearer error=\"insufficient_scope\"")
    }
}

impl fmt::Debug for Jwt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jwt")
            .field("mapping", &self.mapping)
            .finish_non_exhaustive()
    }
}
