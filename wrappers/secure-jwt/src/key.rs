//! One key, and how issuers publish it.

use base64::prelude::*;
use jsonwebtoken::DecodingKey;
use serde::Deserialize;

use crate::algorithm::Algorithm;

pub(crate) struct Key {
    pub id: Option<String>,
    /// The only one that it is for.
    pub algorithm: Option<Algorithm>,
    /// Whose tokens it signs, for an issuer that has tenants.
    pub issuer: Option<String>,
    pub decoding: DecodingKey,
}

#[derive(Deserialize)]
struct Jwk {
    kid: Option<String>,
    alg: Option<String>,
    issuer: Option<String>,
    #[serde(rename = "use")]
    purpose: Option<String>,
    key_ops: Option<Vec<String>>,
    #[serde(flatten)]
    material: Material,
}

/// There is no `oct`: a symmetric key that anyone can fetch would let anyone sign.
#[derive(Deserialize)]
#[serde(tag = "kty", rename_all = "UPPERCASE")]
enum Material {
    Rsa { n: String, e: String },
    Ec { crv: String, x: String, y: String },
    Okp { crv: String, x: String },
}

impl Key {
    /// The key in a JWK, if it is a public one for signatures.
    pub fn published(jwk: serde_json::Value) -> Option<Self> {
        let jwk: Jwk = serde_json::from_value(jwk).ok()?;
        let signs = jwk.purpose.is_none_or(|purpose| purpose == "sig")
            && (jwk.key_ops).is_none_or(|all| all.iter().any(|operation| operation == "verify"));
        signs.then_some(Self {
            id: jwk.kid,
            issuer: jwk.issuer,
            algorithm: jwk.alg.map(|name| name.parse()).transpose().ok()?,
            decoding: jwk.material.decoding()?,
        })
    }
}

impl Material {
    fn decoding(&self) -> Option<DecodingKey> {
        match self {
            Self::Rsa { n, e } => Some(DecodingKey::from_rsa_raw_components(
                &number(n)?,
                &number(e)?,
            )),
            Self::Ec { crv, x, y } => {
                let size: usize = match crv.as_str() {
                    "P-256" => 32,
                    "P-384" => 48,
                    "P-521" => 66,
                    _ => return None,
                };
                // 4 marks a point with both coordinates.
                let mut point = vec![4];
                for coordinate in [number(x)?, number(y)?] {
                    point.extend(std::iter::repeat_n(0, size.checked_sub(coordinate.len())?));
                    point.extend(coordinate);
                }
                Some(DecodingKey::from_ec_der(&point))
            }
            Self::Okp { crv, x } if crv == "Ed25519" => Some(DecodingKey::from_ed_der(&bytes(x)?)),
            Self::Okp { .. } => None,
        }
    }
}

/// Against RFC 7518, issuers pad, and use Base64's other alphabet.
fn bytes(text: &str) -> Option<Vec<u8>> {
    let text = text
        .trim_end_matches('=')
        .replace('+', "-")
        .replace('/', "_");
    BASE64_URL_SAFE_NO_PAD.decode(text).ok()
}

/// Without leading zeros. Java writes one for the sign, and some libraries drop a coordinate's.
fn number(text: &str) -> Option<Vec<u8>> {
    Some(
        bytes(text)?
            .into_iter()
            .skip_while(|byte| *byte == 0)
            .collect(),
    )
}
