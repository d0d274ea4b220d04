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
mod key;
mod keys;
mod mapping;
mod refusal;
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
    pub use crate::claims::id_of;
    pub use crate::keys::Origin;
    pub use crate::refusal::Fault;
    pub use crate::table::{Leeway, Table};
    pub use crate::verifier::Verifier;
}

use keys::Origin;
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

    async fn verify(&self, token: &Token<'_>, origin: Origin) -> Result<Claims, Fault> {
        if !self.algorithms.contains(&token.algorithm) {
            return Err(invalid("The token's algorithm is not allowed"));
        }
        let known = self.keys.current().await?;
        if let Some(claims) = token.verified(&known.keys) {
            return Ok(claims);
        }
        let newer =
            Some(self.keys.refreshed(origin).await?).filter(|newer| !Arc::ptr_eq(&known, newer));
        let claims = newer.and_then(|newer| token.verified(&newer.keys));
        claims.ok_or_else(|| invalid("The token's signature is not valid"))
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
        Ok(Login::new(self.mapping.caller(claims, None)?).with_expiry(expiry))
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
        Some(&self.demands.issuer)
    }

    fn recognizes(&self, token: &Claim) -> bool {
        token::stated_issuer(token.part(0)).as_deref() == self.token_issuer()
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
