//! The logout page, and the logout behind it.

use std::sync::Arc;

use http::StatusCode;
use maud::html;
use secure_runtime::{Authentication, SecurityContext};

use super::gate::Gate;
use super::{audit, flow};
use crate::answer::{Answer, Visit, answer, lead_htmx, redirect};
use crate::auth::{AuthError, Failure};
use crate::identity::{Claimed, Known, in_time};
use crate::request::{Client, Head, RequestInfo, Site};
use crate::session::Stored;
use crate::settings::LogoutMode;
use crate::wrapper::{AtProvider, Claim, ClaimKind, Form, Logout, LogoutRequest, LogoutScope};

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
    let stored = gate.sessions.find(request).await.ok().flatten();
    let logins = logins(gate, request, stored.as_deref()).await;
    visit.user = logins.iter().find_map(Leaving::context).cloned();
    let is_live = |login: &&Leaving| !matches!(login.answer, Err(AuthError(Failure::NotLoggedIn)));
    let has_choice = gate.config.logout_mode == LogoutMode::Ask
        && (logins.iter().filter(is_live)).any(Leaving::may_end_at_provider);
    let texts = &gate.config.texts;
    let content = html! {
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
) -> Result<Answer, AuthError> {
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
    let (mut told, outcome) = task.await.map_err(AuthError::unavailable)?;
    visit.cookies.append(&mut told.cookies);
    outcome.map(|()| farewell(gate, visit, &told))
}

/// Does all that can be done, and only then reports a session store that failed.
async fn end_logins(
    gate: &Gate,
    request: &RequestInfo<'_>,
    site: &Site,
    everywhere: bool,
) -> (Logout, Result<(), AuthError>) {
    let found = gate.sessions.find(request).await;
    let stored = found.as_ref().ok().and_then(Option::as_deref);
    let kept = gate.sessions.log_out(stored).await;
    let mut told = Logout::new().with_cookie(
        gate.sessions
            .cookie_for(kept.as_ref().ok().and_then(Option::as_deref)),
    );
    let followed = gate.sessions.log_out_successors(request).await;
    let mut outcome = kept
        .and(found.clone())
        .and(followed.map_err(AuthError::unavailable));
    let mut logins = logins(gate, request, stored).await;
    if everywhere && logins.is_empty() {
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
        let done = in_time(gate.config.provider_timeout, call).await;
        let done = done.unwrap_or_else(|cause| Logout::provider_failed(&cause));
        told.cookies.extend(done.cookies);
        told.at_provider = told.at_provider.max(done.at_provider);
        told.redirect = told.redirect.or(done.redirect);
        // Only now: an answer that was fetched before the provider knew would be cached again.
        outcome = outcome.and(gate.identities.forget(&login.claimed).await);
    }
    let (caller, owner) = (
        logins.iter().find_map(Leaving::context),
        stored.and_then(Stored::owner),
    );
    if caller.is_some() || owner.is_some() {
        audit::logged_out(request, caller, owner, told.at_provider);
    }
    (told, outcome)
}

fn farewell(gate: &Gate, visit: &Visit, logout: &Logout) -> Answer {
    let config = &gate.config;
    let configured = config.logout_redirect_url.as_ref().map(|url| url.as_str());
    let next = logout.redirect.as_deref().or(configured);
    let has_failed = logout.at_provider == AtProvider::Failed;
    if visit.client != Client::Browser {
        let body =
            serde_json::json!({ "provider": logout.at_provider, "redirect_url": logout.redirect });
        let answer = answer(StatusCode::OK, "application/json", body.to_string());
        return match visit.client {
            Client::Htmx if has_failed => notice(gate, visit, logout),
            _ => lead_htmx(visit, answer, next.or(Some(config.home_url.as_str()))),
        };
    }
    match next {
        Some(url) if !has_failed => redirect(visit, url),
        _ => notice(gate, visit, logout),
    }
}

fn notice(gate: &Gate, visit: &Visit, logout: &Logout) -> Answer {
    let texts = &gate.config.texts;
    let content = html! {
        p { (texts.logged_out) }
        @match logout.at_provider {
            AtProvider::None => {}
            AtProvider::Kept => p { (texts.provider_kept) }
            AtProvider::Ended => p { (texts.provider_ended) }
            AtProvider::Failed => p role="alert" { (texts.provider_failed) }
        }
    };
    gate.pages
        .notice(visit, StatusCode::OK, &texts.logged_out_title, &content)
}
