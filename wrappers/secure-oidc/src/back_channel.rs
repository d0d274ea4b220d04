//! OpenID Connect Back-Channel Logout.
//!
//! A session store cannot be searched for a user. So a logout leaves its time in a note on the user or
//! on the provider's session, and a login is over once such a note has a time that it has not seen.

use std::time::Duration;

use futures_util::future::try_join_all;
use secure_jwt::__private::{Fault, Origin};
use secure_runtime::AUDIT_TARGET;
use secure_web::__private::flow::Notes;
use secure_web::wrapper::AuthError;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::clock::Moment;
use crate::grant::Grant;
use crate::provider::{Object, invalid, text};
use crate::relying_party::{About, RelyingParty};

const EVENT: &str = "http://schemas.openid.net/event/backchannel-logout";

/// Seconds for which a token with no `exp`, which the first edition of the standard allowed, is taken.
const UNDATED: f64 = 120.0;

/// For a refresh that was under way at the logout.
const MARGIN: Duration = Duration::from_secs(600);

/// The times of the last logouts that could be about `grant`.
pub(crate) async fn logouts(
    party: &RelyingParty,
    notes: &Notes,
    grant: &Grant,
) -> Result<Vec<Moment>, AuthError> {
    let (user, session) = (grant.user(), grant.session());
    let keys = match &session {
        Some(sid) => vec![
            party.key(About::SessionEnd, sid),
            party.key(About::UserEnd, &user),
        ],
        None => vec![party.key(About::AnyEnd, &user)],
    };
    let found = try_join_all(keys.iter().map(|key| notes.read(key))).await?;
    let times = found.into_iter().flatten().map(Moment::deserialize);
    times
        .collect::<Result<_, _>>()
        .map_err(AuthError::unavailable)
}

/// Acts on a logout token, and says whose logins it is about, if that is known.
pub(crate) async fn hear(
    party: &RelyingParty,
    notes: &Notes,
    token: &str,
) -> Result<Option<String>, AuthError> {
    let claims = checked(party, token).await.map_err(|fault| match fault {
        Fault::Invalid(reason) | Fault::Unwanted(reason) => {
            tracing::warn!(target: AUDIT_TARGET, reason, "a logout token was refused");
            AuthError::malformed("the logout token is not valid")
        }
        Fault::Unchecked(error) => error,
    })?;
    let [mut user, session, id] = ["sub", "sid", "jti"].map(|name| text(&claims, name));
    if user.is_empty() {
        let known = notes
            .read(&party.key(About::UserOfSession, &session))
            .await?;
        user = known
            .as_ref()
            .and_then(Value::as_str)
            .unwrap_or_default()
            .to_owned();
    }
    let heard = [&*id, &session, &user, &text(&claims, "iat")].join(" ");
    let heard = party.key(About::Heard, &heard);
    // A token that is sent again must not end the logins that have been made since.
    if notes.read(&heard).await?.is_none() {
        let whole = match session.is_empty() {
            true => party.key(About::UserEnd, &user),
            false => party.key(About::SessionEnd, &session),
        };
        let any = (!user.is_empty()).then(|| party.key(About::AnyEnd, &user));
        for key in [whole].into_iter().chain(any).chain([heard]) {
            (notes.write_logout(&key, Moment::now().0, party.login_lifetime + MARGIN)).await?;
        }
        tracing::info!(target: AUDIT_TARGET, event = "logout", sub = user, "the provider has ended a login");
    }
    Ok(Some(user).filter(|user| !user.is_empty()))
}

async fn checked(party: &RelyingParty, token: &str) -> Result<Object, Fault> {
    let mut claims = party
        .provider
        .verifier
        .signed(token, Origin::Anyone)
        .await?;
    let Some(issued) = claims.get("iat").and_then(Value::as_f64) else {
        return invalid("The token lacks a valid iat");
    };
    claims.entry("exp").or_insert(json!(issued + UNDATED));
    party.provider.verifier.check(&claims)?;
    let event = claims.get("events").and_then(|events| events.get(EVENT));
    if !event.is_some_and(Value::is_object) || claims.contains_key("nonce") {
        return invalid("The token is no logout token");
    }
    if text(&claims, "sub").is_empty() && text(&claims, "sid").is_empty() {
        return invalid("The token names no user and no session");
    }
    Ok(claims)
}
