//! Makes a caller of a verified token.

use std::collections::HashSet;
use std::mem::discriminant;

use secure_runtime::{Authentication, Credentials};
use serde_json::Value;

use crate::claims::Claims;
use crate::demands::time;
use crate::issuer_name::IssuerName;
use crate::payload::Payload;
use crate::refusal::{Fault, invalid};
use crate::roles::list;

#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    pub principal_claim: String,
    pub role_claims: Vec<String>,
    pub role_separator: Option<char>,
    /// Each path, with the value that it must have.
    pub required_claims: Vec<(String, Value)>,
}

impl Mapping {
    /// `more`, from UserInfo, adds roles, and the claims that the token lacks.
    pub fn caller(
        &self,
        issuer: &IssuerName,
        mut claims: Payload,
        more: Option<Payload>,
    ) -> Result<Authentication, Fault> {
        // A login that is stored may be of a tenant that is no longer allowed.
        let tenant = match issuer.has_tenants() {
            true => issuer.tenant_of(&claims)?.map(|id| format!("{id}:")),
            false => None,
        };
        let mut roles = Vec::new();
        for source in [&claims].into_iter().chain(&more) {
            for path in &self.role_claims {
                roles.extend(
                    list(source, path, self.role_separator)?
                        .into_iter()
                        .map(str::to_owned),
                );
            }
        }
        // Only the token says how this login was made.
        let of_login = proofs(&claims).with_session_id(claims.text("sid"));
        if let Some(more) = more {
            let mut seen = HashSet::new();
            roles.retain(|role| seen.insert(role.clone()));
            for (name, value) in more.0 {
                claims.0.entry(name).or_insert(value);
            }
        }
        for (path, wanted) in &self.required_claims {
            let how = match claims.find(path) {
                Some(found) if found == wanted => continue,
                Some(found) if discriminant(found) == discriminant(wanted) => "has another value",
                Some(_) => "has another type",
                None => "is missing",
            };
            return Err(Fault::Unwanted(format!(
                "The token's {path} is not as required: it {how}"
            )));
        }
        let principal = claims.id(&self.principal_claim);
        if principal.is_empty() {
            return Err(invalid("The token names no user"));
        }
        let scopes = [
            list(&claims, "scope", Some(' '))?,
            list(&claims, "scp", Some(' '))?,
        ]
        .concat();
        let who = Authentication::builder(tenant.unwrap_or_default() + &principal)
            .roles(&roles)
            .authorities(scopes.iter().map(|scope| format!("SCOPE_{scope}")));
        let credentials = of_login
            .with_user_name(claims.text("preferred_username"))
            .with_name(claims.text("given_name"))
            .with_surname(claims.text("family_name"))
            .with_full_name(claims.text("name"))
            .with_validation_id(claims.id("sub"))
            .with_profiles(roles);
        Ok(who
            .credentials(credentials.with_extension(Claims::of(claims)))
            .build())
    }
}

/// What is missing, or has another shape, stays absent.
fn proofs(claims: &Payload) -> Credentials {
    let texts = |name| -> Vec<String> {
        let one = || claims.get(name).map(|text| vec![text]);
        claims.get(name).or_else(one).unwrap_or_default()
    };
    let credentials = Credentials::new()
        .with_factors(texts("amr"))
        .with_acrs(texts("acrs"))
        .with_acr(claims.id("acr"));
    (time(claims, "auth_time").into_iter()).fold(credentials, Credentials::with_login_time)
}
