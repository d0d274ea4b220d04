//! A signed token, taken apart.

use base64::prelude::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::algorithm::Algorithm;
use crate::key::Key;
use crate::payload::Payload;
use crate::refusal::{Fault, invalid};

pub(crate) struct Token<'a> {
    pub algorithm: Algorithm,
    pub typ: Option<String>,
    key_id: Option<String>,
    /// The header and the payload, as they were signed.
    message: &'a str,
    payload: &'a str,
    signature: &'a str,
}

#[derive(Deserialize)]
struct Header {
    alg: String,
    kid: Option<String>,
    typ: Option<String>,
    crit: Option<Vec<String>>,
    b64: Option<bool>,
}

fn decode<T: DeserializeOwned>(part: &str) -> Option<T> {
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(part).ok()?).ok()
}

/// The issuer that a token names. Nothing has vouched for it.
pub(crate) fn stated_issuer(text: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct Named {
        iss: String,
    }
    decode(text.split('.').nth(1)?).map(|Named { iss }| iss)
}

impl<'a> Token<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        Self::split(text).ok_or_else(|| invalid("The token is malformed"))
    }

    /// `None` if it is malformed, or needs an extension to be understood (RFC 7515, 4.1.11).
    fn split(text: &'a str) -> Option<Self> {
        let (message, signature) = text.rsplit_once('.')?;
        let (header, payload) = message.split_once('.')?;
        let header: Header = decode(header)?;
        let is_plain = match header.crit {
            None => header.b64 != Some(false),
            Some(critical) => critical == ["b64"] && header.b64 == Some(true),
        };
        is_plain.then_some(Self {
            algorithm: header.alg.parse().ok()?,
            typ: header.typ,
            key_id: header.kid,
            message,
            payload,
            signature,
        })
    }

    /// Whether `key` may be the one that it names.
    pub fn may_be_of(&self, key: &Key) -> bool {
        key.id.is_none() || self.key_id.is_none() || key.id == self.key_id
    }

    /// Its claims and the key that signed it, if that is one of `keys` and it has any.
    pub fn verified<'k>(&self, keys: &'k [Key]) -> Option<(Payload, &'k Key)> {
        let has_signed = |key: &&Key| {
            key.algorithm.is_none_or(|only| only == self.algorithm)
                && self.may_be_of(key)
                && (self.algorithm).verifies(&key.decoding, self.message, self.signature)
        };
        let key = keys.iter().find(has_signed)?;
        Some((Payload(decode(self.payload)?), key))
    }
}
