//! The two pages of a login: the one that leaves for the provider, and the callback.

use secure_jwt::__private::Fault;
use secure_jwt::Claims;
use secure_runtime::AUDIT_TARGET;
use secure_web::__private::flow::{Call, Next, Setback, Turn};
use secure_web::wrapper::AuthError;

use crate::attempt::{Attempt, Streak};
use crate::back_channel;
use crate::clock::Moment;
use crate::grant::{Grant, Slot};
use crate::provider::{Endpoints, error_code, invalid, is_outage, text};
use crate::relying_party::RelyingParty;
use crate::wish::{Asked, Wish};

pub(crate) async fn begin(party: &RelyingParty, call: &Call<'_>) -> Result<Turn, AuthError> {
    let [page, callback, _] = &party.paths;
    let (wish, return_to) = (Wish::in_query(&call.query), call.query.get("return_to"));
    let attempt = Attempt::new(callback, return_to, &wish)?;
    let return_to = attempt.plan.return_to.as_deref();
    if Streak::is_loop(call, return_to) {
        let reason = "the session is lost after each login; instances must share a session store";
        let next = failure(
            call,
            Setback::NotKept,
            reason,
            None,
            wish.link(page, return_to),
        );
        return Ok(Turn {
            cookies: vec![Streak::ended(call)],
            next,
        });
    }
    let endpoints = party.provider.endpoints().await?;
    let url = party
        .provider
        .login_url(&endpoints, &attempt, &(call.site.clone() + callback))?;
    Ok(Turn {
        cookies: attempt.set(call),
        next: Next::Leave(url.into()),
    })
}

/// If the provider is down, the attempt's cookie stays, so that the page can be loaded again.
pub(crate) async fn finish(party: &RelyingParty, call: &Call<'_>) -> Result<Turn, AuthError> {
    let [page, callback, _] = &party.paths;
    let Some(attempt) = Attempt::of_callback(callback, call) else {
        let next = failure(
            call,
            Setback::Stale,
            "the browser has no cookie for this state",
            None,
            page.clone(),
        );
        return Ok(Turn {
            cookies: Vec::new(),
            next,
        });
    };
    let (id, return_to) = (attempt.login_id(), attempt.plan.return_to.as_deref());
    let slot = Slot {
        party,
        notes: call.notes,
        id: &id,
    };
    let fail = |setback, reason: &str, code| {
        let next = failure(
            call,
            setback,
            reason,
            code,
            attempt.plan.wish.link(page, return_to),
        );
        Ok(Turn {
            cookies: vec![attempt.removal(call)],
            next,
        })
    };
    let stale = || {
        fail(
            Setback::Stale,
            "the login is too old, or has been used",
            None,
        )
    };
    // A provider that sees a code twice may revoke what it gave the first time.
    if attempt.is_over() || slot.is_taken().await? {
        return stale();
    }
    if let Some(error) = call.query.get("error") {
        let reason = "the provider has answered with an error";
        return match error_code(error) {
            Some(code) if is_outage(code) => fail(Setback::Down, reason, Some(code)),
            code @ Some("access_denied" | "consent_required") => {
                fail(Setback::Refused, reason, code)
            }
            code => fail(Setback::Invalid, reason, code),
        };
    }
    let grant = match granted(party, call, &attempt).await {
        Ok(grant) => grant,
        Err(Fault::Invalid(reason)) => return fail(Setback::Invalid, &reason, None),
        Err(Fault::Unwanted(reason)) => return fail(Setback::Unwanted, &reason, None),
        Err(Fault::Unchecked(error)) => return Err(error),
    };
    if !slot.fill(&grant).await? {
        return stale();
    }
    Ok(Turn {
        cookies: vec![attempt.removal(call), Streak::extended(call, return_to)],
        next: Next::LogIn {
            parts: vec![id, grant.user()],
            return_to: attempt.plan.return_to,
        },
    })
}

fn failure(
    call: &Call<'_>,
    setback: Setback,
    reason: &str,
    code: Option<&str>,
    again: String,
) -> Next {
    let client_ip = call.request.client_ip().map(|address| address.to_string());
    let (method, path) = (call.request.method().as_str(), call.request.path());
    let cause = matches!(setback, Setback::Down).then_some("provider_error");
    tracing::warn!(target: AUDIT_TARGET, event = "login_failed", cause, method, path, reason, code, client_ip, outcome = "denied", "a login has failed");
    Next::Fail {
        setback,
        code: code.map(str::to_owned),
        again,
    }
}

/// The code, if the answer is this provider's (RFC 9207).
fn code<'a>(
    party: &RelyingParty,
    endpoints: &Endpoints,
    call: &'a Call<'_>,
) -> Result<&'a str, Fault> {
    let must_say = endpoints.authorization_response_iss_parameter_supported == Some(true);
    if call
        .query
        .get("iss")
        .map_or(must_say, |iss| !party.provider.verifier.is_issuer(iss))
    {
        return invalid("The callback's iss is not the issuer");
    }
    call.query
        .get("code")
        .map_or_else(|| invalid("The callback has no code"), Ok)
}

async fn granted(party: &RelyingParty, call: &Call<'_>, attempt: &Attempt) -> Result<Grant, Fault> {
    let (provider, begun) = (&party.provider, attempt.plan.begun.min(Moment::now()));
    let endpoints = provider.endpoints().await?;
    let (code, callback) = (
        code(party, &endpoints, call)?,
        call.site.clone() + &party.paths[1],
    );
    let tokens = provider
        .exchange(&endpoints, code, attempt, &callback)
        .await?;
    let Some(id_token) = &tokens.id else {
        return invalid("The provider gave no ID token");
    };
    let claims = provider.id_claims(id_token).await?;
    if text(&claims, "nonce") != attempt.nonce() {
        return invalid("The token's nonce is not this login's");
    }
    let mut grant = Grant::new(party, claims, tokens);
    grant.user_info = provider
        .user_info(&endpoints, &grant.access_token, &grant.user())
        .await?;
    let who = provider
        .verifier
        .caller(grant.claims.clone(), grant.user_info.clone())?;
    // Providers put roles in the access token alone, unless they are told otherwise.
    if who.credentials().profiles().is_empty() {
        let claims: Option<&Claims> = who.credentials().extension();
        tracing::info!(
            user = who.name(),
            claims = claims.map(tracing::field::debug),
            "`role_claims` finds no roles in a login"
        );
    }
    grant.outlived = back_channel::logouts(party, call.notes, &grant).await?;
    if grant.outlived.iter().any(|logout| *logout > begun) {
        return invalid("The provider has ended the login meanwhile");
    }
    grant.can_end_at_provider = endpoints.end_session_endpoint.is_some();
    let (wish, at) = (attempt.plan.wish.clone(), Moment::now());
    grant.asked = (wish != Wish::default()).then_some(Asked { wish, at });
    Ok(grant)
}
