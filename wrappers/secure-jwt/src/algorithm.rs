use std::str::FromStr;

use aws_lc_rs::signature::{ECDSA_P521_SHA512_FIXED, UnparsedPublicKey};
use base64::prelude::*;
use jsonwebtoken::{AlgorithmFamily, DecodingKey};

/// A signature algorithm of RFC 7518.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Algorithm {
    Common(jsonwebtoken::Algorithm),
    /// jsonwebtoken lacks it.
    Es512,
}

impl FromStr for Algorithm {
    type Err = jsonwebtoken::errors::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "ES512" => Ok(Self::Es512),
            _ => name.parse().map(Self::Common),
        }
    }
}

impl std::fmt::Display for Algorithm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Common(algorithm) => write!(f, "{algorithm:?}"),
            Self::Es512 => f.write_str("ES512"),
        }
    }
}

impl Algorithm {
    pub fn family(self) -> AlgorithmFamily {
        match self {
            Self::Common(algorithm) => algorithm.family(),
            Self::Es512 => AlgorithmFamily::Ec,
        }
    }

    /// Whether `signature`, in Base64, is that of `key` on `message`.
    pub fn verifies(self, key: &DecodingKey, message: &str, signature: &str) -> bool {
        let message = message.as_bytes();
        match self {
            _ if key.family() != self.family() => false,
            Self::Common(algorithm) => {
                jsonwebtoken::crypto::verify(signature, message, key, algorithm).unwrap_or(false)
            }
            Self::Es512 => match (
                key.try_get_as_bytes(),
                BASE64_URL_SAFE_NO_PAD.decode(signature),
            ) {
                (Ok(point), Ok(signature)) => {
                    UnparsedPublicKey::new(&ECDSA_P521_SHA512_FIXED, point)
                        .verify(message, &signature)
                        .is_ok()
                }
                _ => false,
            },
        }
    }
}
