//! Makes a caller of a verified token.

use std::fmt;
use std::time::{Duration, SystemTime};

use secure_runtime::{Authentication, Credentials};
use secure_web::wrapper::{AuthError, Login};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::invalid;

/// Every claim of the caller's token, attached to their credentials. `Debug` shows the names only.
///
/// ```
/// fn email(who: &secure_runtime::Authentication) -> Option<String> {
///     who.credentials().extension::<secure_jwt::Claims>()?.get("email")
/// }
/// ```
#[derive(Clone)]
pub struct Claims(pub(crate) Map<String, Value>);

impl Claims {
    /// The claim at `path`, if it is there and is a `T`. Dots lead into objects, and may also be
    /// part of a name, as in a URL.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Option<T> {
        T::deserialize(find(&self.0, path)?).ok()
    }

    fn text(&self, path: &str) -> &str {
        find(&self.0, path)
            .and_then(Value::as_str)
            .unwrap_or_default()
    }

    /// The texts of an array, or the pieces of one text. Any other shape is an error, since
    /// leaving a role out could let its holder past a negated rule.
    fn list(&self, path: &str, separator: Option<char>) -> Result<Vec<&str>, AuthError> {
        let items = match find(&self.0, path) {
            None | Some(Value::Null) => Some(Vec::new()),
            Some(Value::String(text)) => Some(
                text.split(|c| Some(c) == separator)
                    .map(str::trim)
                    .collect(),
            ),
            Some(Value::Array(items)) => items.iter().map(Value::as_str).collect(),
            Some(_) => None,
        };
        let mut items: Vec<_> =
            items.ok_or_else(|| invalid("A claim with roles or scopes is not text"))?;
        items.retain(|item| !item.is_empty());
        Ok(items)
    }
}

fn find<'a>(object: &'a Map<String, Value>, path: &str) -> Option<&'a Value> {
    let nested = |(dot, _)| find(object.get(&path[..dot])?.as_object()?, &path[dot + 1..]);
    object
        .get(path)
        .or_else(|| path.match_indices('.').find_map(nested))
}

impl fmt::Debug for Claims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    pub principal_claim: String,
    pub role_claims: Vec<String>,
    pub role_separator: Option<char>,
}

impl Mapping {
    pub fn login(&self, claims: Claims) -> Result<Login, AuthError> {
        if claims.0.contains_key("cnf") {
            return Err(invalid(
                "The token is bound to a key, so it is no bearer token",
            ));
        }
        let principal = claims.text(&self.principal_claim);
        if principal.is_empty() {
            return Err(invalid("The token names no user"));
        }
        let expiry = claims
            .get("exp")
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let expiry = expiry.and_then(|since_epoch| SystemTime::UNIX_EPOCH.checked_add(since_epoch));
        let expiry = expiry.ok_or_else(|| invalid("The token lacks a valid exp"))?;

        let mut roles = Vec::new();
        for path in &self.role_claims {
            roles.extend(claims.list(path, self.role_separator)?);
        }
        let scopes = [
            claims.list("scope", Some(' '))?,
            claims.list("scp", Some(' '))?,
        ]
        .concat();
        let who = Authentication::builder(principal)
            .roles(&roles)
            .authorities(scopes.iter().map(|scope| format!("SCOPE_{scope}")));
        let credentials = Credentials::new()
            .with_user_name(claims.text("preferred_username"))
            .with_name(claims.text("given_name"))
            .with_surname(claims.text("family_name"))
            .with_full_name(claims.text("name"))
            .with_session_id(claims.text("sid"))
            .with_validation_id(claims.text("sub"))
            .with_profiles(roles);
        Ok(
            Login::new(who.credentials(credentials.with_extension(claims)).build())
                .with_expiry(expiry),
        )
    }
}
