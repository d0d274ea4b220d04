//! Each refusal, in the form that the client can use.

use http::header::{ALLOW, RETRY_AFTER, WWW_AUTHENTICATE};
use http::{HeaderValue, StatusCode};
use maud::html;

use super::Core;
use super::visit::{Answer, Visit, answer};
use crate::auth::Failure;
use crate::request::{Client, Link, decode_path};
use crate::wrapper::{AuthError, Challenge};

impl Core {
    /// Whether `path` is where the layer shows its own access-denied page.
    pub(super) fn is_denied_page(&self, path: &str) -> bool {
        path == "/accessDenied" && self.config.access_denied_url.is_none()
    }
}

impl Visit<'_> {
    /// A rule said no: an anonymous caller is asked to log in, and any other is told so.
    /// `reason` is the application's code for it.
    pub fn refused(&self, reason: Option<&str>) -> Answer {
        if self.user.is_some() {
            return self.denied(self.core.config.access_denied_url.as_ref(), reason);
        }
        let challenge = self.challenge();
        match &challenge.login_url {
            Some(url)
                if self.client == Client::Browser
                    && !url.parse().is_ok_and(|url| self.is_at(&url)) =>
            {
                self.redirect(url)
            }
            _ => self.unauthorized(challenge, reason),
        }
    }

    pub fn forbidden(&self, denied_url: Option<&Link>) -> Answer {
        self.denied(denied_url, None)
    }

    fn denied(&self, denied_url: Option<&Link>, reason: Option<&str>) -> Answer {
        let texts = &self.core.config.texts;
        match denied_url {
            Some(url) if self.client == Client::Browser && !self.is_at(url) => {
                self.redirect(url.as_str())
            }
            _ => self.problem(
                StatusCode::FORBIDDEN,
                &texts.denied_title,
                &texts.denied,
                &[("reason", reason)],
            ),
        }
    }

    /// Whether this request is for `link`, so that sending it there would loop.
    pub fn is_at(&self, link: &Link) -> bool {
        let origin = self.site.origin(self.core.config.public_url.as_ref());
        decode_path(self.site.uri.path()).is_ok_and(|here| link.leads_to(&origin, &here))
    }

    pub fn cross_site(&self) -> Answer {
        let texts = &self.core.config.texts;
        self.problem(
            StatusCode::FORBIDDEN,
            &texts.denied_title,
            &texts.cross_site,
            &[],
        )
    }

    pub fn wrong_method(&self) -> Answer {
        let mut answer = answer(StatusCode::METHOD_NOT_ALLOWED, "text/plain", "");
        answer
            .headers_mut()
            .insert(ALLOW, HeaderValue::from_static("GET, HEAD, POST"));
        answer
    }

    pub fn failed(&self, AuthError(failure): AuthError) -> Answer {
        failure.log(self.client_ip);
        let texts = &self.core.config.texts;
        let (status, title, detail, seconds) = match failure {
            Failure::NotLoggedIn => return self.unauthorized(self.challenge(), None),
            Failure::Rejected(challenge) => return self.unauthorized(challenge, None),
            Failure::Forbidden => return self.forbidden(None),
            Failure::Malformed(reason) => {
                return self.problem(
                    StatusCode::BAD_REQUEST,
                    &texts.bad_request_title,
                    reason,
                    &[],
                );
            }
            Failure::Throttled(wait) => {
                let seconds = wait.as_secs().saturating_add(1);
                (
                    StatusCode::TOO_MANY_REQUESTS,
                    &texts.throttled_title,
                    &texts.throttled,
                    seconds,
                )
            }
            Failure::Unavailable(_) => (
                StatusCode::SERVICE_UNAVAILABLE,
                &texts.unavailable_title,
                &texts.unavailable,
                5,
            ),
        };
        let mut answer = self.problem(status, title, detail, &[]);
        answer.headers_mut().insert(RETRY_AFTER, seconds.into());
        answer
    }

    fn unauthorized(&self, challenge: Challenge, reason: Option<&str>) -> Answer {
        let texts = &self.core.config.texts;
        let login_url = challenge.login_url.as_deref();
        let mut answer = self.problem(
            StatusCode::UNAUTHORIZED,
            &texts.login_title,
            &texts.login,
            &[("login_url", login_url), ("reason", reason)],
        );
        let values = challenge.www_authenticate.into_iter();
        for value in values.filter_map(|value| value.try_into().ok()) {
            answer.headers_mut().append(WWW_AUTHENTICATE, value);
        }
        answer
    }

    fn problem(
        &self,
        status: StatusCode,
        title: &str,
        detail: &str,
        members: &[(&str, Option<&str>)],
    ) -> Answer {
        match self.client {
            Client::Browser => self.notice(status, title, &html! { p { (detail) } }),
            Client::Script => {
                let mut problem = serde_json::json!({ "title": title, "status": status.as_u16(), "detail": detail });
                for (name, value) in members {
                    if let Some(value) = *value {
                        problem[name] = value.into();
                    }
                }
                answer(status, "application/problem+json", problem.to_string())
            }
            Client::Grpc => {
                let (code, message) = match status {
                    StatusCode::BAD_REQUEST => (3, "bad request"),
                    StatusCode::UNAUTHORIZED => (16, "authentication required"),
                    StatusCode::TOO_MANY_REQUESTS => (8, "too many attempts"),
                    StatusCode::SERVICE_UNAVAILABLE => (14, "the login cannot be checked"),
                    _ => (7, "access denied"),
                };
                let mut answer = answer(StatusCode::OK, "application/grpc", "");
                answer.headers_mut().insert("grpc-status", code.into());
                answer
                    .headers_mut()
                    .insert("grpc-message", HeaderValue::from_static(message));
                answer
            }
        }
    }
}
