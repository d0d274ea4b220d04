//! The logout page, and the logout behind it.

use std::sync::Arc;
use std::time::Duration;

use http::StatusCode;
use maud::html;
use secure_runtime::{Authentication, SecurityContext};

use super::gate::Gate;
use super::{audit, flow};
use crate::answer::{Answer, Refusal, UNFINISHED, Visit, farewell};
use crate::auth::{AuthError, Failure};
use crate::deadline::within;
use crate::identity::{Claimed, Known, in_time};
use crate::request::{Head, RequestInfo, Site};
use crate::session::Stored;
use crate::settings::LogoutMode;
use crate::wrapper::{Claim, ClaimKind, Form, Logout, LogoutRequest, LogoutScope};

/// A claim of the request. Its caller is unknown if the provider refuses it or is down, neither of
/// which must stop a logout.
struct Leaving {
    claimed: Claimed,
    answer: Result<Known, AuthError>,
}

impl Leaving {
    fn context(&self) -> Option<&SecurityContext> {
        Some(&self.answer.as_ref().ok()?.context)
    }

    fn who(&self) -> Option<&Authentication> {
        self.context().map(SecurityContext::authentication)
    }

    fn may_end_at_provider(&self) -> bool {
        self.who()
            .is_none_or(|who| who.credentials().ends_provider_login())
    }
}

/// The claims for every wrapper, so that none is left to take over from the first.
async fn logins(gate: &Gate, request: &RequestInfo<'_>, stored: Option<&Stored>) -> Vec<Leaving> {
    let mut logins = Vec::new();
    for claimed in gate.identities.all_claims(request, stored) {
        let answer = gate.identities.answer(&claimed, request).await;
        logins.push(Leaving { claimed, answer });
    }
    logins
}

/// A flow's claim goes with an idle session, while the provider would still log the user in unasked.
fn lapsed(gate: &Gate) -> Option<Leaving> {
    let position = gate
        .identities
        .wrappers()
        .iter()
        .position(|it| it.flow().is_some())?;
    let none = Claim::new(ClaimKind::Stored, [""; 0]);
    Some(Leaving {
        claimed: gate.identities.claimed(position, none),
        answer: Err(AuthError::not_logged_in()),
    })
}

/// The page that asks, and changes nothing.
pub(super) async fn confirmation(
    gate: &Gate,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
) -> Answer {
    let found = gate.sessions.find(request).await;
    let stored = found.as_ref().ok().and_then(Option::as_deref);
    let logins = logins(gate, request, stored).await;
    visit.user = logins.iter().find_map(Leaving::context).cloned();
    let is_live = |login: &&Leaving| !matches!(login.answer, Err(AuthError(Failure::NotLoggedIn)));
    let has_choice = gate.config.logout_mode == LogoutMode::Ask
        && (found.is_err() || (logins.iter().filter(is_live)).any(Leaving::may_end_at_provider));
    let texts = &gate.config.texts;
    let content = html! {
        @if Form::of_query(request).get(UNFINISHED).is_some() {
            p role="alert" { (texts.logout_failed) }
        }
        p { (texts.log_out_question) }
        form method="post" {
            button.primary name="scope" value="application" { (texts.log_out) }
            @if has_choice {
                button name="scope" value="provider" { (texts.log_out_everywhere) }
            }
        }
    };
    gate.pages
        .notice(visit, StatusCode::OK, &texts.log_out, &content)
}

/// Logs out in a task of its own, which goes on even if the client hangs up half-way.
pub(super) async fn log_out(
    gate: &Arc<Gate>,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    form: Form,
) -> Result<Answer, Refusal> {
    let everywhere = match gate.config.logout_mode {
        LogoutMode::Ask => form.get("scope") == Some("provider"),
        mode => mode == LogoutMode::Provider,
    };
    let RequestInfo {
        head,
        path,
        client_ip,
        ..
    } = *request;
    let (parts, uri, peer) = (head.to_parts(), head.uri.clone(), head.peer);
    let (shared, path, site) = (gate.clone(), path.to_owned(), visit.site.clone());
    let task = tokio::spawn(async move {
        let (head, path) = (&Head::of(&parts, &uri, peer), &path);
        end_logins(
            &shared,
            &RequestInfo::new(head, path, client_ip),
            &site,
            everywhere,
        )
        .await
    });
    // After a failure the browser keeps its cookies, since only they can finish the logout.
    let scope = if everywhere {
        "provider"
    } else {
        "application"
    };
    let outcome = task.await.map_err(AuthError::unavailable).flatten();
    let mut told = outcome.map_err(|cause| Refusal::NotLoggedOut(cause, scope))?;
    visit.cookies.append(&mut told.cookies);
    Ok(farewell(&gate.pages, visit, &told))
}

/// Does all that can be done, and only then reports a session store that failed.
async fn end_logins(
    gate: &Gate,
    request: &RequestInfo<'_>,
    site: &Site,
    everywhere: bool,
) -> Result<Logout, AuthError> {
    let (sessions, limit, mut stored) = (&gate.sessions, gate.config.provider_timeout, None);
    let ended = within(limit, async {
        stored = sessions.find(request).await?;
        let kept = sessions.log_out(stored.as_deref()).await;
        let followed = sessions.log_out_successors(request).await;
        followed.map_err(AuthError::unavailable).and(kept)
    })
    .await;
    let kept = ended.as_ref().ok().and_then(Option::as_deref);
    let mut told = Logout::new().with_cookie(sessions.cookie_for(kept));
    // A slow provider must not use up the store's time, but a store that has failed gets no more.
    let left = if ended.is_ok() { limit } else { Duration::ZERO };
    let (stored, mut outcome) = (stored.as_deref(), Ok(()));
    let mut logins = within(left, logins(gate, request, stored)).await;
    if everywhere && logins.is_empty() && ended.is_ok() {
        logins.extend(lapsed(gate));
    }
    for login in &logins {
        let scope = if everywhere && login.may_end_at_provider() {
            LogoutScope::Provider
        } else {
            LogoutScope::Application
        };
        let leaving = LogoutRequest {
            claim: &login.claimed.claim,
            who: login.who(),
            scope,
            request: *request,
        };
        let wrapper = gate.identities.wrapper_of(&login.claimed);
        let call = async {
            Ok(match wrapper.flow() {
                Some(own) => {
                    own.log_out(&flow::call(gate, own, request, site), &leaving)
                        .await
                }
                None => wrapper.logout(&leaving).await,
            })
        };
        let done = in_time(limit, call).await;
        let done = done.unwrap_or_else(|cause| Logout::provider_failed(&cause));
        told.cookies.extend(done.cookies);
        told.at_provider = told.at_provider.max(done.at_provider);
        told.redirect = told.redirect.or(done.redirect);
        // Only now: an answer that was fetched before the provider knew would be cached again.
        outcome = outcome.and(within(left, gate.identities.forget(&login.claimed)).await);
    }
    ended?;
    let (caller, owner) = (
        logins.iter().find_map(Leaving::context),
        stored.and_then(Stored::owner),
    );
    if caller.is_some() || owner.is_some() {
        audit::logged_out(request, caller, owner, told.at_provider);
    }
    outcome.map(|()| told)
}
