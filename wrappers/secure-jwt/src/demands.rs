//! What a signed token must say to be taken.

use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::issuer_name::IssuerName;
use crate::payload::Payload;
use crate::refusal::{Fault, invalid};

#[derive(Clone)]
pub(crate) struct Demands {
    pub issuer: IssuerName,
    pub audiences: Vec<String>,
    pub audience_claim: String,
    pub typ: Option<String>,
    pub leeway: Duration,
}

fn lacks(claim: &str) -> Fault {
    invalid(&format!("The token lacks a valid {claim}"))
}

pub(crate) fn time(claims: &Payload, name: &str) -> Result<SystemTime, Fault> {
    let since_epoch = claims
        .get(name)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = since_epoch.and_then(|since| SystemTime::UNIX_EPOCH.checked_add(since));
    time.ok_or_else(|| lacks(name))
}

/// RFC 7515 lets a media type be written in any case, and without `application/`.
fn media_type(typ: &str) -> String {
    let typ = typ.to_ascii_lowercase();
    typ.strip_prefix("application/").unwrap_or(&typ).to_owned()
}

impl Demands {
    /// When the token expires, if it meets them all.
    pub fn check(&self, typ: Option<&str>, claims: &Payload) -> Result<SystemTime, Fault> {
        if !claims.find("iss").is_some_and(Value::is_string) {
            return Err(lacks("iss"));
        }
        self.issuer.tenant_of(claims)?;
        let expiry = self.check_times(claims)?;
        self.check_audience(claims)?;
        if let Some(wanted) = &self.typ
            && typ.map(media_type) != Some(media_type(wanted))
        {
            return Err(invalid(&format!("The token's typ is not {wanted}")));
        }
        if claims.find("cnf").is_some() {
            return Err(invalid(
                "The token is bound to a key, so it is no bearer token",
            ));
        }
        Ok(expiry)
    }

    fn check_times(&self, claims: &Payload) -> Result<SystemTime, Fault> {
        let (now, expiry) = (SystemTime::now(), time(claims, "exp")?);
        if now
            .duration_since(expiry)
            .is_ok_and(|late| late > self.leeway)
        {
            return Err(invalid("The token has expired"));
        }
        if claims.find("nbf").is_some()
            && (time(claims, "nbf")?.duration_since(now)).is_ok_and(|early| early > self.leeway)
        {
            return Err(invalid("The token is not valid yet"));
        }
        Ok(expiry)
    }

    fn check_audience(&self, claims: &Payload) -> Result<(), Fault> {
        let named = match claims.find(&self.audience_claim) {
            Some(one @ Value::String(_)) => std::slice::from_ref(one),
            Some(Value::Array(all)) if all.iter().all(Value::is_string) => all,
            _ => return Err(lacks(&self.audience_claim)),
        };
        match self
            .audiences
            .iter()
            .any(|ours| named.iter().any(|one| one == ours))
        {
            true => Ok(()),
            false => Err(invalid("The token is for another audience")),
        }
    }
}
