//! Reads a login's claims again. Providers take a refresh token once, so one request refreshes, on one
//! instance, and the others wait for what it stores.

use std::sync::{Arc, Once};
use std::time::Duration;

use secure_jwt::__private::Fault;
use secure_runtime::AUDIT_TARGET;
use secure_web::__private::flow::Notes;
use secure_web::wrapper::AuthError;
use serde_json::Value;
use tokio::time::{Instant, sleep};

use crate::clock::Moment;
use crate::grant::{Grant, Slot};
use crate::provider::{invalid, text};
use crate::relying_party::RelyingParty;
use crate::turn::Turn;

/// How soon a refresh that failed may be tried again.
const RETRY: Duration = Duration::from_secs(1);

/// For how long new tokens are offered to a store that does not take them.
const LONGEST_OUTAGE: Duration = Duration::from_secs(600);

/// What the login itself has settled, whatever a later ID token says or leaves out.
const OF_THE_LOGIN: [&str; 6] = ["acr", "acrs", "amr", "auth_time", "nonce", "sid"];

/// Who the user is, which UserInfo may repeat and cannot change.
const OF_THE_USER: [&str; 3] = ["iss", "sub", "tid"];

/// `grant`, or what has become of it if it was due.
pub(crate) async fn current(
    party: &Arc<RelyingParty>,
    notes: &Notes,
    id: &str,
    grant: Grant,
) -> Result<Grant, AuthError> {
    if grant.refresh_token.is_none() || !grant.due.has_come() {
        return Ok(grant);
    }
    if grant
        .failed_at
        .is_some_and(|at| !at.after(RETRY).has_come())
    {
        return outcome(grant);
    }
    // In a task of its own, so that a client who hangs up does not lose the new token.
    let (party, notes, id) = (party.clone(), notes.clone(), id.to_owned());
    let task = tokio::spawn(async move {
        take_turn(
            Slot {
                party: &party,
                notes: &notes,
                id: &id,
            },
            &grant,
        )
        .await
    });
    task.await.map_err(AuthError::unavailable)?
}

fn outcome(grant: Grant) -> Result<Grant, AuthError> {
    match grant.failed_at {
        Some(_) => Err(AuthError::unavailable(
            "the login's refresh has just failed",
        )),
        None => Ok(grant),
    }
}

async fn take_turn(slot: Slot<'_>, seen: &Grant) -> Result<Grant, AuthError> {
    let (start, mut turn) = (Instant::now(), Turn::to_refresh(slot));
    let queue = slot.party.queues.of(slot.id);
    let _first_here = queue.lock().await;
    // Discovery, the keys, the tokens and UserInfo may each take the time-out.
    while start.elapsed() < slot.party.timeout * 5 {
        let now = slot.load().await?;
        if now.round != seen.round {
            return outcome(now);
        }
        if turn.try_to_take().await? {
            return turn.hold_for(refresh_unless_done(slot, seen.round)).await;
        }
    }
    Err(AuthError::unavailable(
        "another request's refresh has not ended",
    ))
}

async fn refresh_unless_done(slot: Slot<'_>, round: u64) -> Result<Grant, AuthError> {
    let mut grant = slot.load().await?;
    if grant.round != round {
        return outcome(grant);
    }
    let answer = refreshed(slot, &mut grant).await;
    // An instance that has stood still has lost its turn, and its token may be the one that is spent.
    if answer.is_err()
        && let Ok(now) = slot.load().await
        && now.round != round
    {
        return outcome(now);
    }
    let (mut grant, result) = match answer {
        Ok(new) => (new, Ok(())),
        Err(Fault::Unchecked(error)) => (grant, Err(error)),
        Err(Fault::Invalid(reason) | Fault::Unwanted(reason)) => {
            tracing::info!(target: AUDIT_TARGET, event = "logout", sub = grant.user(), reason, "a refresh has ended a login");
            return slot
                .end(&grant.user())
                .await
                .and(Err(AuthError::not_logged_in()));
        }
    };
    grant.round = grant.round.wrapping_add(1);
    grant.failed_at = result.is_err().then(Moment::now);
    store(slot, &grant).await.and(result).map(|()| grant)
}

/// Waits out a store that is down, since the refresh token that it has may be spent.
async fn store(slot: Slot<'_>, grant: &Grant) -> Result<(), AuthError> {
    let start = Instant::now();
    loop {
        match slot.replace(grant).await {
            Ok(true) => return Ok(()),
            Ok(false) => return Err(AuthError::not_logged_in()),
            Err(error) if start.elapsed() >= LONGEST_OUTAGE => return Err(error),
            Err(_) => sleep(RETRY / 4).await,
        }
    }
}

/// `old` gets the new refresh token at once, since the one before is spent whatever fails next.
async fn refreshed(slot: Slot<'_>, old: &mut Grant) -> Result<Grant, Fault> {
    let (party, provider) = (slot.party, &slot.party.provider);
    let endpoints = provider.endpoints().await?;
    let token = old.refresh_token.as_deref().unwrap_or_default();
    let tokens = provider
        .refresh(&endpoints, token, old.scopes.as_deref())
        .await?;
    if tokens.refresh.is_some() {
        old.refresh_token.clone_from(&tokens.refresh);
        // It is stored again at the end, which reports a store that still fails.
        let _ = slot.replace(old).await;
    }

    let mut new = old.clone();
    new.user_info = provider
        .user_info(&endpoints, &tokens.access, &old.user())
        .await?;
    match &tokens.id {
        Some(token) => {
            new.claims = provider.id_claims(token).await?;
            let nonce = text(&new.claims, "nonce");
            if new.user() != old.user()
                || (old.claims.get("iss")).is_some_and(|iss| new.claims.get("iss") != Some(iss))
                || !(nonce.is_empty() || nonce == text(&old.claims, "nonce"))
            {
                return invalid("The token is of another login");
            }
            for name in OF_THE_LOGIN {
                new.claims.remove(name);
                new.claims.extend(
                    old.claims
                        .get(name)
                        .map(|value| (name.to_owned(), value.clone())),
                );
            }
            new.id_token.clone_from(token);
            new.until = Moment::now().after(party.login_lifetime);
        }
        // The old token's claims stay, and so does its end. What UserInfo also tells, it now tells alone.
        None => {
            if new.user_info.is_none() {
                static WARNING: Once = Once::new();
                WARNING.call_once(|| tracing::warn!("a refresh has brought no ID token, so roles stay as they were; set `user_info`"));
            }
            for info in old.user_info.iter().chain(&new.user_info) {
                let is_open =
                    |name: &String| !OF_THE_USER.iter().chain(&OF_THE_LOGIN).any(|it| it == name);
                (new.claims)
                    .retain(|name, value| !is_open(name) || has_more(value, info.get(name)));
            }
        }
    }
    provider
        .verifier
        .caller(new.claims.clone(), new.user_info.clone())?;
    new.take_access(party, tokens);
    Ok(new)
}

/// Takes out of a token's claim what UserInfo has `told` too, and says whether anything is left. A role
/// that only the token has must stay, since a rule may negate it.
fn has_more(claim: &mut Value, told: Option<&Value>) -> bool {
    match (claim, told) {
        (Value::Array(items), Some(Value::Array(told))) => {
            items.retain(|item| !told.contains(item));
            !items.is_empty()
        }
        (Value::Array(items), Some(told)) => {
            items.retain(|item| item != told);
            !items.is_empty()
        }
        (Value::Object(fields), Some(Value::Object(told))) => {
            fields.retain(|name, value| has_more(value, told.get(name)));
            !fields.is_empty()
        }
        (one, Some(Value::Array(told))) => !told.contains(one),
        (one, told) => Some(&*one) != told,
    }
}
