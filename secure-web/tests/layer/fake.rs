use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use axum::http::StatusCode;
use secure_runtime::{Authentication, Credentials};
use secure_testkit::Client;
use secure_web::wrapper::*;
use secure_web::{RequestInfo, SecurityLayer, SecurityLayerBuilder};

use crate::App;

/// Takes the user's name from the cookie `who`, a bearer token or its login form. Each user has the
/// role of their own name, in capitals; a name ends at `~`, after which comes a validation id.
/// The cookie `variant` makes another claim for the same login, and `remembered` as its value a
/// remembered one.
#[derive(Clone, Default)]
pub struct Fake {
    calls: Arc<AtomicUsize>,
    state: Arc<Mutex<State>>,
}

#[derive(Clone, Default)]
pub struct State {
    pub down: bool,
    pub delay: Duration,
    pub unknown: Vec<String>,
    pub expiry: Option<SystemTime>,
    pub validation_id: String,
    pub has_no_scheme: bool,
}

impl Fake {
    pub fn builder(&self) -> SecurityLayerBuilder {
        SecurityLayer::builder().wrapper(self.clone())
    }

    pub fn cached(&self) -> SecurityLayerBuilder {
        self.builder().caching_period(Duration::from_secs(60))
    }

    pub fn calls(&self) -> usize {
        self.calls.load(Ordering::Relaxed)
    }

    pub fn set(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state.lock().unwrap());
    }
}

pub fn builder() -> SecurityLayerBuilder {
    Fake::default().builder()
}

pub fn as_user(app: &App, name: &str) -> Client {
    app.client().cookie("who", name)
}

#[async_trait]
impl Wrapper for Fake {
    fn name(&self) -> &str {
        "fake"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        let token = request
            .authorization("Bearer")?
            .map(|name| Claim::token([name]));
        let cookie = request
            .cookie("who")
            .map(|name| match request.cookie("variant") {
                Some(variant) => Claim::browser([name.clone(), variant]).with_login_id(name),
                None => Claim::browser([name]),
            });
        Ok(token.or(cookie))
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        self.calls.fetch_add(1, Ordering::Relaxed);
        let state = self.state.lock().unwrap().clone();
        if !state.delay.is_zero() {
            tokio::time::sleep(state.delay).await;
        }
        let (name, id) = claim
            .part(0)
            .split_once('~')
            .unwrap_or((claim.part(0), &state.validation_id));
        if state.down {
            return Err(AuthError::unavailable("the wire is cut"));
        }
        if name == "stranger" || state.unknown.iter().any(|gone| gone == name) {
            return Err(AuthError::not_logged_in());
        }
        let credentials = Credentials::new()
            .with_validation_id(id)
            .with_session_id("hush")
            .with_ends_provider_login(name != "local");
        let login = Login::new(
            Authentication::builder(name)
                .roles([name.to_uppercase()])
                .remembered(claim.part(1) == "remembered")
                .credentials(credentials)
                .build(),
        );
        Ok(state.expiry.into_iter().fold(login, Login::with_expiry))
    }

    fn challenge(&self, return_to: &ReturnTo) -> Challenge {
        if self.state.lock().unwrap().has_no_scheme {
            return self.redirect(return_to);
        }
        self.redirect(return_to)
            .and(Challenge::www_authenticate(format!(
                "Bearer realm=\"{}\"",
                return_to.url()
            )))
    }

    async fn logout(&self, leaving: &LogoutRequest<'_>) -> Logout {
        let mut state = self.state.lock().unwrap();
        let logout = match leaving.scope() {
            LogoutScope::Provider if state.down => {
                Logout::provider_failed(&AuthError::unavailable("down"))
            }
            LogoutScope::Provider => {
                state.unknown.push(leaving.claim().part(0).to_owned());
                Logout::provider_ended()
            }
            _ => Logout::provider_kept(),
        };
        logout.with_cookie(SetCookie::expired("who").with_domain("bad; Domain=x"))
    }

    fn login_page(&self) -> Option<&dyn LoginPage> {
        Some(self)
    }
}

#[async_trait]
impl LoginPage for Fake {
    fn path(&self) -> &str {
        "/login"
    }

    async fn show(&self, _: &RequestInfo<'_>) -> Result<Reply, AuthError> {
        Ok(Reply::page(StatusCode::OK, "A <title>", "<form></form>"))
    }

    async fn submit(&self, form: &Form, _: &RequestInfo<'_>) -> Result<Reply, AuthError> {
        Ok(match (form.get("name"), form.get("password")) {
            (Some(name), Some(_)) => Reply::page(StatusCode::UNAUTHORIZED, "", "").for_user(name),
            (name, _) => Reply::log_in(name),
        })
    }
}
