//! The wrapper's steps one by one, for tokens that come by another way than a header.

use http::{Request, Response};
use jsonwebtoken::AlgorithmFamily;
use secure_runtime::Authentication;
use secure_web::SetupError;
use secure_web::wrapper::{AuthError, BoxError};
use serde_json::{Map, Value};

use crate::Jwt;
use crate::builder::JwtBuilder;
use crate::issuer::SHARED_SECRET;
use crate::keys::Origin;
use crate::payload::Payload;
use crate::refusal::{Fault, invalid};
use crate::table::Table;
use crate::token::Token;

type Object = Map<String, Value>;

/// An issuer that is found by discovery, with its keys and the meaning of its claims.
#[derive(Clone, Debug)]
pub struct Verifier(Jwt);

impl Verifier {
    /// It takes the settings of a JWT wrapper, and refuses the same mistakes.
    pub fn new(table: Table) -> Result<Self, SetupError> {
        JwtBuilder::of(table).build().map(Self)
    }

    /// The claims of a token that the issuer has signed, whatever they say.
    pub async fn signed(&self, text: &str, origin: Origin) -> Result<Object, Fault> {
        let token = Token::parse(text)?;
        if token.algorithm.family() == AlgorithmFamily::Hmac {
            return Err(invalid(SHARED_SECRET));
        }
        Ok(self.0.verify(&token, origin).await?.0)
    }

    /// Checks the issuer, the audience and the times.
    pub fn check(&self, claims: &Object) -> Result<(), Fault> {
        self.0
            .demands
            .check(None, &Payload(claims.clone()))
            .map(drop)
    }

    /// The caller of a token's `claims`, and of those from UserInfo.
    pub fn caller(&self, claims: Object, more: Option<Object>) -> Result<Authentication, Fault> {
        (self.0.mapping).caller(&self.0.demands.issuer, Payload(claims), more.map(Payload))
    }

    /// Whether `iss` is the issuer, or one of its allowed tenants.
    pub fn is_issuer(&self, iss: &str) -> bool {
        self.0.demands.issuer.matches(iss)
    }

    /// The discovery document, which is as fresh as the keys.
    pub async fn discovery(&self) -> Result<Value, AuthError> {
        Ok(self.0.keys.current().await?.discovery.clone())
    }

    /// Sends a request as those for the keys are sent.
    pub async fn send(&self, request: Request<Vec<u8>>) -> Result<Response<Vec<u8>>, BoxError> {
        let issuer = self.0.keys.issuer().ok_or("the wrapper has a fixed key")?;
        issuer.send(request).await
    }
}
