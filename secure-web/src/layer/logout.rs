//! The logout page, and the logout behind it.

use http::StatusCode;
use maud::html;
use secure_runtime::SecurityContext;
use serde::Deserialize;

use super::identify::Claimed;
use super::visit::{Answer, Visit, answer};
use crate::RequestInfo;
use crate::request::Client;
use crate::session::Stored;
use crate::wrapper::{AtProvider, AuthError, Failure, Form, Logout, LogoutScope};

/// Whether a logout also ends the login at the provider, for a wrapper that can do so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LogoutMode {
    /// The confirmation page offers both. A script posts `scope=provider` for the second.
    #[default]
    Ask,
    /// Never (UDA's `invalidateUserSession = false`).
    Application,
    /// Always (UDA's `invalidateUserSession = true`).
    Provider,
}

/// A login to end. Its caller is unknown if the provider is down, which must not stop a logout.
struct Leaving<'a> {
    claimed: Claimed<'a>,
    context: Option<SecurityContext>,
}

impl Leaving<'_> {
    fn may_end_at_provider(&self) -> bool {
        let who = self.context.as_ref().map(SecurityContext::authentication);
        who.is_none_or(|who| who.credentials().ends_provider_login())
    }
}

impl<'a> Visit<'a> {
    /// `form` is `None` for a GET, which changes nothing.
    pub async fn logout(
        &mut self,
        request: &RequestInfo<'_>,
        form: Option<Form>,
    ) -> Result<Answer, AuthError> {
        let core = self.core;
        let stored = core.sessions.find(request).await?;
        let logins = self.logins(request, stored.as_deref()).await;
        let Some(form) = form else {
            self.user = logins.iter().find_map(|login| login.context.clone());
            return Ok(self.confirmation(logins.iter().any(Leaving::may_end_at_provider)));
        };
        let everywhere = match core.config.logout_mode {
            LogoutMode::Ask => form.get("scope") == Some("provider"),
            mode => mode == LogoutMode::Provider,
        };

        self.end_session(stored.as_deref()).await?;
        let mut told = Logout::new();
        for login in logins {
            let scope = if everywhere && login.may_end_at_provider() {
                LogoutScope::Provider
            } else {
                LogoutScope::Application
            };
            let who = login.context.as_ref().map(SecurityContext::authentication);
            let call = async {
                Ok(login
                    .claimed
                    .wrapper
                    .logout(&login.claimed.claim, who, scope)
                    .await)
            };
            let mut done = core
                .in_time(call)
                .await
                .unwrap_or_else(|cause| Logout::provider_failed(&cause));
            done.cookies
                .drain(..)
                .for_each(|cookie| self.set_cookie(cookie));
            // Only now: an answer that was fetched before the provider knew would be cached again.
            core.forget(&login.claimed).await?;
            if told.at_provider == AtProvider::None || done.at_provider == AtProvider::Failed {
                told = done;
            }
        }
        Ok(self.farewell(&told))
    }

    /// The logins of every wrapper, so that none is left to take over from the first.
    async fn logins(&self, request: &RequestInfo<'_>, stored: Option<&Stored>) -> Vec<Leaving<'a>> {
        let mut logins = Vec::new();
        for wrapper in &self.core.wrappers {
            let Ok(Some(claimed)) = Claimed::of(&**wrapper, request, stored) else {
                continue;
            };
            let context = match self.core.answer(&claimed, request).await {
                Ok(known) => Some(known.context),
                Err(AuthError(Failure::Unavailable(_))) => None,
                Err(_) => continue,
            };
            logins.push(Leaving { claimed, context });
        }
        logins
    }

    async fn end_session(&mut self, stored: Option<&Stored>) -> Result<(), AuthError> {
        let sessions = &self.core.sessions;
        let owner = stored.and_then(|stored| stored.login.clone());
        let id = match owner.filter(|_| !self.core.config.logout_clears_session) {
            Some(mut owner) => {
                owner.claim = None;
                Some(sessions.renew(stored, &owner).await?.id)
            }
            None => sessions.delete(stored).await.map(|()| None)?,
        };
        self.set_cookie(sessions.cookie(id));
        Ok(())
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
