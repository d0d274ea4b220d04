//! The logout page, and the logout behind it.

use std::sync::Arc;

use http::StatusCode;
use maud::html;
use secure_runtime::Authentication;

use super::Core;
use super::identify::{Claimed, Known};
use super::visit::{Answer, Visit, answer};
use crate::auth::Failure;
use crate::request::Client;
use crate::request::RequestInfo;
use crate::session::Stored;
use crate::settings::LogoutMode;
use crate::wrapper::{AtProvider, AuthError, Form, Logout, LogoutRequest, LogoutScope};

/// A claim of the request. Its caller is unknown if the provider refuses it or is down, neither of
/// which must stop a logout.
struct Leaving<'a> {
    claimed: Claimed<'a>,
    answer: Result<Known, AuthError>,
}

impl Leaving<'_> {
    fn who(&self) -> Option<&Authentication> {
        Some(self.answer.as_ref().ok()?.context.authentication())
    }

    fn may_end_at_provider(&self) -> bool {
        self.who()
            .is_none_or(|who| who.credentials().ends_provider_login())
    }
}

/// Logs out in a task of its own, which goes on even if the client hangs up half-way.
pub(super) async fn log_out(
    core: Arc<Core>,
    request: &RequestInfo<'_>,
    form: Form,
) -> Result<Answer, AuthError> {
    let (parts, path, addresses) = (
        request.parts.clone(),
        request.path.to_owned(),
        request.addresses,
    );
    let task = tokio::spawn(async move {
        let mut visit = Visit::new(&core, &parts, &addresses);
        let outcome = visit
            .end_logins(
                &RequestInfo {
                    parts: &parts,
                    path: &path,
                    addresses,
                },
                &form,
            )
            .await;
        let answer = outcome.unwrap_or_else(|error| visit.failed(error));
        visit.finish(answer)
    });
    task.await.map_err(AuthError::unavailable)
}

impl<'a> Visit<'a> {
    /// The confirmation page, which changes nothing.
    pub async fn logout_page(&mut self, request: &RequestInfo<'_>) -> Answer {
        let stored = self.core.sessions.find(request).await.ok().flatten();
        let logins = self.logins(request, stored.as_deref()).await;
        self.user = logins
            .iter()
            .find_map(|login| Some(login.answer.as_ref().ok()?.context.clone()));
        let is_live =
            |login: &&Leaving<'_>| !matches!(login.answer, Err(AuthError(Failure::NotLoggedIn)));
        self.confirmation(
            logins
                .iter()
                .filter(is_live)
                .any(Leaving::may_end_at_provider),
        )
    }

    /// Does all that can be done, and only then reports a session store that failed.
    async fn end_logins(
        &mut self,
        request: &RequestInfo<'_>,
        form: &Form,
    ) -> Result<Answer, AuthError> {
        let core = self.core;
        let everywhere = match core.config.logout_mode {
            LogoutMode::Ask => form.get("scope") == Some("provider"),
            mode => mode == LogoutMode::Provider,
        };
        let found = core.sessions.find(request).await;
        let stored = found.as_ref().ok().and_then(Option::as_deref);
        let mut outcome = self.end_session(stored).await.and(found.clone().map(drop));
        let mut told = Logout::new();
        for login in self.logins(request, stored).await {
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
            let call = async { Ok(login.claimed.wrapper.logout(&leaving).await) };
            let done = core
                .in_time(call)
                .await
                .unwrap_or_else(|cause| Logout::provider_failed(&cause));
            done.cookies
                .into_iter()
                .for_each(|cookie| self.set_cookie(cookie));
            told.at_provider = told.at_provider.max(done.at_provider);
            told.redirect = told.redirect.or(done.redirect);
            // Only now: an answer that was fetched before the provider knew would be cached again.
            outcome = outcome.and(core.forget(&login.claimed).await);
        }
        outcome.map(|()| self.farewell(&told))
    }

    /// The claims for every wrapper, so that none is left to take over from the first.
    async fn logins(&self, request: &RequestInfo<'_>, stored: Option<&Stored>) -> Vec<Leaving<'a>> {
        let mut logins = Vec::new();
        for wrapper in &self.core.wrappers {
            if let Ok(Some(claimed)) = Claimed::of(&**wrapper, request, stored) {
                let answer = self.core.answer(&claimed, request).await;
                logins.push(Leaving { claimed, answer });
            }
        }
        logins
    }

    async fn end_session(&mut self, stored: Option<&Stored>) -> Result<(), AuthError> {
        let sessions = &self.core.sessions;
        let owner = stored.and_then(|stored| stored.login.clone());
        let id = match owner.filter(|_| !self.core.config.logout_clears_session) {
            Some(mut owner) => {
                owner.claim = None;
                sessions
                    .renew(stored, &owner)
                    .await
                    .map(|settled| Some(settled.id))
            }
            None => sessions.delete(stored).await.map(|()| None),
        };
        self.set_cookie(sessions.cookie(id.clone().ok().flatten()));
        id.map(drop)
    }

    fn confirmation(&self, may_end_at_provider: bool) -> Answer {
        let config = &self.core.config;
        let texts = &config.texts;
        let content = html! {
            p { (texts.log_out_question) }
            form method="post" {
                button.primary name="scope" value="application" { (texts.log_out) }
                @if may_end_at_provider && config.logout_mode == LogoutMode::Ask {
                    button name="scope" value="provider" { (texts.log_out_everywhere) }
                }
            }
        };
        self.notice(StatusCode::OK, &texts.log_out, &content)
    }

    fn farewell(&self, logout: &Logout) -> Answer {
        let config = &self.core.config;
        if self.client != Client::Browser {
            let body = serde_json::json!({ "provider": logout.at_provider, "redirect_url": logout.redirect });
            return answer(StatusCode::OK, "application/json", body.to_string());
        }
        let configured = config.logout_redirect_url.as_ref().map(|url| url.as_str());
        if let Some(url) = logout.redirect.as_deref().or(configured)
            && logout.at_provider != AtProvider::Failed
        {
            return self.redirect(url);
        }
        let texts = &config.texts;
        let content = html! {
            p { (texts.logged_out) }
            @match logout.at_provider {
                AtProvider::None => {}
                AtProvider::Kept => p { (texts.provider_kept) }
                AtProvider::Ended => p { (texts.provider_ended) }
                AtProvider::Failed => p role="alert" { (texts.provider_failed) }
            }
        };
        self.notice(StatusCode::OK, &texts.logged_out_title, &content)
    }
}
