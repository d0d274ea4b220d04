//! Each reason to stop a request, and its answer.

use std::time::Duration;

use http::header::{ALLOW, LOCATION, RETRY_AFTER};
use http::{HeaderValue, StatusCode};
use secure_runtime::__private::Remedy;

use super::challenge::{challenge, offer, step_up};
use super::farewell::unfinished;
use super::pages::Pages;
use super::response::{Answer, answer, lead_htmx, redirect, with_url};
use super::visit::Visit;
use crate::auth::{AuthError, Challenge, Failure, StepUp};
use crate::request::{Client, Link, decode_path};
use crate::wrapper::Wrapper;

/// How long a client is asked to wait after a 503.
const OUTAGE: Duration = Duration::from_secs(5);

/// The application's code for a refusal.
type Reason = Option<&'static str>;

pub(crate) enum Refusal {
    /// A rule said no to a caller whom a login may help.
    LogIn(Reason, Option<Box<StepUp>>),
    /// A rule said no to a user, whom a login that proves this may help.
    Denied(Reason, Option<Box<StepUp>>),
    /// With the page that explains it, if that is not the layer's own.
    Forbidden(Option<Link>),
    CrossSite,
    WrongMethod,
    /// No rule can be applied, since a part of the path is not known.
    LostPrefix,
    /// The session was another user's. With the page that says so.
    UserChanged(Link),
    Failed(AuthError),
    /// A logout could not be stored. With the `scope` that its form had.
    NotLoggedOut(AuthError, &'static str),
}

impl From<AuthError> for Refusal {
    fn from(error: AuthError) -> Self {
        Self::Failed(error)
    }
}

impl Refusal {
    /// For a rule that said no to the caller of `visit`.
    pub fn by_rule(visit: &Visit, remedy: Remedy, reason: Reason) -> Self {
        let wanted = StepUp::of(remedy.proofs);
        match visit.user.is_none() || remedy.full_login {
            true => Self::LogIn(reason, wanted),
            false => Self::Denied(reason, wanted),
        }
    }

    pub fn answer(self, pages: &Pages, wrappers: &[Box<dyn Wrapper>], visit: &Visit) -> Answer {
        let refusing = Refusing {
            pages,
            wrappers,
            visit,
        };
        let (config, texts) = (&pages.config, &pages.config.texts);
        match self {
            Self::LogIn(reason, wanted) => {
                refusing.log_in(challenge(config, wrappers, visit, wanted), reason)
            }
            Self::Denied(reason, wanted) => {
                match wanted.and_then(|wanted| step_up(config, wrappers, visit, wanted)) {
                    Some(challenge) => refusing.log_in(challenge, reason),
                    None => refusing.denied(config.access_denied_url.as_ref(), reason),
                }
            }
            Self::Forbidden(page) => refusing.denied(page.as_ref(), None),
            Self::CrossSite => {
                let problem = (
                    StatusCode::FORBIDDEN,
                    &*texts.denied_title,
                    &*texts.cross_site,
                );
                pages.problem(visit, problem, &[])
            }
            Self::WrongMethod => {
                let mut answer = answer(StatusCode::METHOD_NOT_ALLOWED, "text/plain", "");
                let allowed = HeaderValue::from_static("GET, HEAD, POST");
                answer.headers_mut().insert(ALLOW, allowed);
                answer
            }
            Self::LostPrefix => {
                const CAUSE: &str = "The security layer is under a nested router of another axum than \
                    that of secure-web's feature `axum`, so URL rules cannot see the whole path. Put the \
                    layer on the outermost router.";
                tracing::error!(target: "secure::verify", "{CAUSE}");
                answer(StatusCode::INTERNAL_SERVER_ERROR, "text/plain", CAUSE)
            }
            Self::UserChanged(page) if visit.client == Client::Browser => {
                redirect(visit, page.as_str())
            }
            // A script would follow a redirect, and take the page's 200 for its own success.
            Self::UserChanged(page) => {
                let problem = (
                    StatusCode::CONFLICT,
                    &*texts.user_changed_title,
                    &*texts.user_changed,
                );
                let url = Some(page.as_str());
                lead_htmx(
                    visit,
                    pages.problem(visit, problem, &[("redirect_url", url)]),
                    url,
                )
            }
            Self::Failed(AuthError(failure)) => refusing.failed(failure),
            Self::NotLoggedOut(AuthError(failure), scope) => {
                refusing.log(&failure);
                try_later(unfinished(pages, visit, scope), OUTAGE)
            }
        }
    }
}

fn try_later(mut answer: Answer, wait: Duration) -> Answer {
    (answer.headers_mut()).insert(RETRY_AFTER, wait.as_secs().into());
    answer
}

struct Refusing<'a> {
    pages: &'a Pages,
    wrappers: &'a [Box<dyn Wrapper>],
    visit: &'a Visit,
}

impl Refusing<'_> {
    fn log_in(&self, challenge: Challenge, reason: Reason) -> Answer {
        match &challenge.login_url {
            Some(url)
                if self.visit.client == Client::Browser
                    && !url.parse().is_ok_and(|url| self.is_at(&url)) =>
            {
                redirect(self.visit, url)
            }
            _ => self.unauthorized(challenge, reason),
        }
    }

    fn denied(&self, page: Option<&Link>, reason: Reason) -> Answer {
        let texts = &self.pages.config.texts;
        let problem = (StatusCode::FORBIDDEN, &*texts.denied_title, &*texts.denied);
        match page {
            Some(url) if self.visit.client == Client::Browser && !self.is_at(url) => {
                redirect(self.visit, url.as_str())
            }
            _ => {
                let mut answer = self
                    .pages
                    .problem(self.visit, problem, &[("reason", reason)]);
                if let Some(wrapper) = self.visit.wrapper.and_then(|at| self.wrappers.get(at)) {
                    offer(wrapper.denial_challenge(), &mut answer);
                }
                lead_htmx(
                    self.visit,
                    answer,
                    page.filter(|url| !self.is_shown(url)).map(Link::as_str),
                )
            }
        }
    }

    fn log(&self, failure: &Failure) {
        let (visit, base) = (self.visit, &self.pages.config.base_path);
        let sent = visit.site.uri.path();
        let path = decode_path(sent).unwrap_or(sent.into());
        failure.log(
            visit.method.as_str(),
            base.strip(&path).unwrap_or(&path),
            visit.client_ip,
        );
    }

    fn failed(&self, failure: Failure) -> Answer {
        self.log(&failure);
        let texts = &self.pages.config.texts;
        let page = |status, title, text| self.pages.problem(self.visit, (status, title, text), &[]);
        match failure {
            Failure::NotLoggedIn => self.unauthorized(self.challenge(), None),
            Failure::Rejected(mut challenge) => {
                if challenge.www_authenticate.is_empty() {
                    challenge.www_authenticate = self.challenge().www_authenticate;
                }
                self.unauthorized(challenge, None)
            }
            Failure::Forbidden => self.denied(None, None),
            Failure::Malformed(reason) => {
                page(StatusCode::BAD_REQUEST, &texts.bad_request_title, reason)
            }
            Failure::Throttled(wait) => try_later(
                page(
                    StatusCode::TOO_MANY_REQUESTS,
                    &texts.throttled_title,
                    &texts.throttled,
                ),
                wait.saturating_add(Duration::from_secs(1)),
            ),
            Failure::Unavailable(_) => try_later(
                page(
                    StatusCode::SERVICE_UNAVAILABLE,
                    &texts.unavailable_title,
                    &texts.unavailable,
                ),
                OUTAGE,
            ),
        }
    }

    fn unauthorized(&self, challenge: Challenge, reason: Reason) -> Answer {
        let texts = &self.pages.config.texts;
        let answer = self.pages.problem(
            self.visit,
            (StatusCode::UNAUTHORIZED, &texts.login_title, &texts.login),
            &[
                ("login_url", challenge.login_url.as_deref()),
                ("reason", reason),
            ],
        );
        let url = challenge.login_url.as_deref();
        let url = url.filter(|url| !url.parse().is_ok_and(|url| self.is_shown(&url)));
        let mut answer = lead_htmx(self.visit, answer, url);
        if let Some(url) = url.filter(|_| challenge.is_in_location) {
            answer = with_url(answer, LOCATION, url);
        }
        offer(challenge, &mut answer);
        answer
    }

    fn challenge(&self) -> Challenge {
        challenge(&self.pages.config, self.wrappers, self.visit, None)
    }

    /// Whether htmx is on that page already, where a fragment that is refused would reload it for ever.
    fn is_shown(&self, link: &Link) -> bool {
        let page = self
            .visit
            .wanted_page(self.pages.config.public_url.as_ref());
        let page = page.and_then(|page| page.parse::<Link>().ok()?.local_path());
        page.is_some() && page == link.local_path()
    }

    fn is_at(&self, link: &Link) -> bool {
        self.visit
            .is_at(link, self.pages.config.public_url.as_ref())
    }
}
