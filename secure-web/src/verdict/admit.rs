//! From a caller who is known to one who is let in.

use std::sync::Arc;

use secure_runtime::__private::{Remedy, in_request};
use secure_runtime::SecurityContext;

use super::audit;
use super::gate::Gate;
use crate::answer::{Refusal, Visit};
use crate::identity::Identity;
use crate::request::{FinalSlash, RequestInfo, decode_path, is_preflight, twin};
use crate::session::{SessionChoice, Stored};
use crate::url::{Target, UrlRule};

/// The session as it is. The error gives it back, if it must first become this user's.
#[inline]
pub(super) fn choose_session(
    identity: Option<&Identity>,
    stored: Option<Arc<Stored>>,
) -> Result<SessionChoice, Option<Arc<Stored>>> {
    match identity {
        Some(identity) => SessionChoice::of_user(identity.known.validation.as_ref(), stored),
        None => Ok(SessionChoice::of_visitor(stored)),
    }
}

/// Notes who is calling, and applies the exclusions. An excluded user is refused, except at their
/// denied URL, where they go on as a visitor.
#[inline]
pub(super) fn screen(
    gate: &Gate,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    identity: &mut Option<Identity>,
) -> Result<(), Refusal> {
    visit.user = identity.as_ref().map(|it| it.known.context.clone());
    visit.wrapper = identity.as_ref().map(|it| it.claimed.position);
    if gate.config.is_denied_page(request.path()) {
        return Err(Refusal::Forbidden(None));
    }
    let Some(user) = &visit.user else {
        return Ok(());
    };
    let mut exclusions = gate.exclusions.iter();
    match exclusions.find(|exclusion| (exclusion.refuses)(user.authentication(), request)) {
        None => Ok(()),
        Some(exclusion) if visit.is_at(&exclusion.denied_url, gate.config.public_url.as_ref()) => {
            *identity = None;
            Ok(())
        }
        Some(exclusion) => {
            audit::denied(request, user, "exclude", &exclusion.place.to_string());
            Err(Refusal::Forbidden(Some(exclusion.denied_url.clone())))
        }
    }
}

/// Gives a new login its session, under a new id.
pub(super) async fn settle(
    gate: &Gate,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    identity: Option<&Identity>,
    stored: Option<&Stored>,
) -> Result<SessionChoice, Refusal> {
    let Some((identity, login)) = identity.and_then(|it| Some((it, gate.identities.record(it)?)))
    else {
        return Ok(SessionChoice::Stateless);
    };
    let is_same_user = gate
        .identities
        .was_remembered(identity, request, stored)
        .await;
    let settled = gate
        .sessions
        .settle(request, stored, &login, is_same_user)
        .await?;
    if !settled.is_joined {
        let previous = stored
            .and_then(Stored::owner)
            .filter(|_| settled.user_changed);
        audit::logged_in(request, &identity.known.context, &login, previous);
    }
    visit
        .cookies
        .push(gate.sessions.cookie_for(Some(&settled.session)));
    match &gate.config.user_change_url {
        Some(url) if settled.user_changed => Err(Refusal::UserChanged(url.clone())),
        _ => Ok(SessionChoice::Existing(settled.session)),
    }
}

/// Applies the URL rules, and returns the context that the application runs in.
#[inline]
pub(super) fn authorize(
    gate: &Gate,
    request: &RequestInfo<'_>,
    visit: &Visit,
    identity: Option<Identity>,
) -> Result<SecurityContext, Refusal> {
    let context = identity.map_or_else(|| gate.anonymous.clone(), |it| it.known.context);
    let context = in_request(
        context,
        request.method().as_str(),
        request.path(),
        request.client_ip(),
    );
    if gate.config.requires_login && visit.user.is_none() {
        audit::denied(request, &context, "isAuthenticated()", "require_login");
        advise_on_cors(gate, request);
        return Err(Refusal::LogIn(None, None));
    }
    let whole = request.head.compared;
    let target = Target {
        method: request.method(),
        version: request.head.version,
        path: request.path(),
        written: gate.config.base_path.strip(whole).unwrap_or(whole),
    };
    let allows = |rule: &UrlRule| rule.access().allows(&context);
    let mut ruling = gate.urls.ruling(target, &allows);
    if request.head.final_slash == FinalSlash::Decisive && ruling.is_ok() {
        let (path, written) = (&twin(target.path), &twin(target.written));
        ruling = (gate.urls.ruling(
            Target {
                path,
                written,
                ..target
            },
            &allows,
        ))
        .and(ruling);
    }
    match ruling {
        Ok(rule) => audit::granted(request, &context, rule),
        Err(rule) => {
            advise_on_cors(gate, request);
            return Err(refuse(request, visit, &context, rule));
        }
    }
    Ok(context)
}

/// Under a nested router, rules that were written for the router's own paths match nothing.
#[cold]
pub(super) fn warn_of_nesting(gate: &Gate, request: &RequestInfo<'_>) {
    if !gate.nesting.is_completed()
        && let Ok(inner) = decode_path(request.head.routed.path())
        && let Some(rule) = gate
            .urls
            .missed(Some(request.method()), &inner, request.path())
    {
        gate.nesting.call_once(|| {
            tracing::warn!(
                target: "secure::verify",
                path = request.path(),
                "{}: the URL rule `{rule}` did not apply, since the router is nested and rules see \
                 the whole path; if it was meant to, set `base_path`",
                rule.place
            );
        });
    }
}

/// A browser sends a preflight with no login, and shows only that CORS has failed.
#[cold]
fn advise_on_cors(gate: &Gate, request: &RequestInfo<'_>) {
    if is_preflight(request.method(), request.headers()) {
        gate.cors_advice.call_once(|| {
            tracing::warn!(
                target: "secure::verify",
                path = request.path(),
                "a CORS preflight was refused; if its origin is to be allowed, put the CORS \
                 middleware outside the security layer: `security.protect(router).layer(cors)`, or \
                 in actix-web wrap it after `Security`"
            );
        });
    }
}

#[cold]
fn refuse(
    request: &RequestInfo<'_>,
    visit: &Visit,
    context: &SecurityContext,
    rule: Option<&UrlRule>,
) -> Refusal {
    let caller = visit.user.as_ref().unwrap_or(context);
    match rule {
        Some(rule) => audit::denied(
            request,
            caller,
            &rule.access().to_string(),
            &audit::origin(rule),
        ),
        None => audit::denied(request, caller, "denyAll", "no URL rule matches"),
    }
    let remedy = rule.map(|rule| Remedy::of_rule(rule.access(), context));
    Refusal::by_rule(visit, remedy.unwrap_or_default(), None)
}
