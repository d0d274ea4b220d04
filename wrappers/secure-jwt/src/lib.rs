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

use std::fmt;
use std::sync::Arc;

use secure_web::RequestInfo;
use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};

pub use builder::JwtBuilder;
pub use claims::Claims;

use refusal::invalid;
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

    async fn verify(&self, token: &Token<'_>) -> Result<Claims, AuthError> {
        if !self.algorithms.contains(&token.algorithm) {
            return Err(invalid("The token's algorithm is not allowed"));
        }
        let known = self.keys.current().await?;
        if let Some(claims) = token.verified(&known) {
            return Ok(claims);
        }
        let newer = Some(self.keys.refreshed().await?).filter(|newer| !Arc::ptr_eq(&known, newer));
        let claims = newer.and_then(|newer| token.verified(&newer));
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
                Err(invalid("The token is larger than 16 KiB"))
            }
            token => Ok(token.map(|token| Claim::token([token]))),
        }
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        let token = Token::parse(claim.part(0)).ok_or_else(|| invalid("The token is malformed"))?;
        let claims = self.verify(&token).await?;
        let expiry = self.demands.check(token.typ.as_deref(), &claims)?;
        Ok(Login::new(self.mapping.caller(claims)?).with_expiry(expiry))
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::www_authenticate("Bearer realm=\"api\"")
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
