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

mod builder;
mod claims;
mod issuer;
mod keys;

use std::fmt;
use std::sync::Arc;

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{Algorithm, Header, Validation};
use secure_web::RequestInfo;
use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};

pub use builder::JwtBuilder;
pub use claims::Claims;

use keys::{Key, Keys};

const MAX_TOKEN: usize = 16 * 1024;

/// The bearer-token wrapper. Clones share the issuer's keys.
#[derive(Clone)]
pub struct Jwt {
    keys: Arc<Keys>,
    /// One for each allowed algorithm.
    validations: Vec<(Algorithm, Validation)>,
    mapping: claims::Mapping,
}

/// RFC 6750's answer to a bad token.
fn invalid(description: &'static str) -> AuthError {
    let value = format!("Bearer error=\"invalid_token\", error_description=\"{description}\"");
    AuthError::rejected(Challenge::www_authenticate(value))
}

impl Jwt {
    /// Starts a wrapper. It needs an issuer and an audience.
    pub fn builder() -> JwtBuilder {
        JwtBuilder::default()
    }

    async fn verify(&self, token: &str) -> Result<Claims, AuthError> {
        let header =
            jsonwebtoken::decode_header(token).map_err(|_| invalid("The token is malformed"))?;
        let Some((_, validation)) = self
            .validations
            .iter()
            .find(|(allowed, _)| *allowed == header.alg)
        else {
            return Err(invalid("The token's algorithm is not allowed"));
        };
        let known = self.keys.current().await?;
        if let Some(verdict) = try_keys(token, &header, validation, &known) {
            return verdict;
        }
        let newer = self.keys.refreshed().await?;
        let verdict =
            (!Arc::ptr_eq(&known, &newer)).then(|| try_keys(token, &header, validation, &newer));
        verdict
            .flatten()
            .unwrap_or_else(|| Err(invalid("The token's signature is not valid")))
    }
}

/// `None` if none of `keys` signed the token.
fn try_keys(
    token: &str,
    header: &Header,
    validation: &Validation,
    keys: &[Key],
) -> Option<Result<Claims, AuthError>> {
    keys.iter().filter(|key| key.fits(header)).find_map(|key| {
        let description = match jsonwebtoken::decode(token, &key.decoding, validation) {
            Ok(token) => return Some(Ok(Claims(token.claims))),
            Err(error) => match error.kind() {
                ErrorKind::ExpiredSignature => "The token has expired",
                ErrorKind::ImmatureSignature => "The token is not valid yet",
                ErrorKind::InvalidIssuer => "The token is from another issuer",
                ErrorKind::InvalidAudience => "The token is for another audience",
                ErrorKind::MissingRequiredClaim(_) | ErrorKind::InvalidClaimFormat(_) => {
                    "The token lacks a valid iss, aud, exp or nbf"
                }
                _ => return None,
            },
        };
        Some(Err(invalid(description)))
    })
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
        self.mapping.login(self.verify(claim.part(0)).await?)
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::www_authenticate("Bearer realm=\"api\"")
    }
}

impl fmt::Debug for Jwt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jwt")
            .field("mapping", &self.mapping)
            .finish_non_exhaustive()
    }
}
