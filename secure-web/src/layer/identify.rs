//! Finds out who a request is from.

use std::sync::LazyLock;
use std::time::SystemTime;

use secure_runtime::SecurityContext;
use tower_sessions_core::session::Id;

use super::{Core, LogoutMode};
use crate::auth::Failure;
use crate::request::RequestInfo;
use crate::session::{Fingerprint, LoginRecord, Stored};
use crate::wrapper::{AuthError, Claim, ClaimKind, Wrapper};

/// Keeps the hash of a password from being looked up in a table. Other claims go without, since
/// instances must agree on their hashes.
static TOKEN_SALT: LazyLock<String> = LazyLock::new(|| Id::default().to_string());

/// A provider's answer, ready for use.
#[derive(Clone)]
pub(super) struct Known {
    pub context: SecurityContext,
    pub validation: Fingerprint,
    pub expires_at: Option<SystemTime>,
}

/// A claim, and the wrapper that it is for.
pub(super) struct Claimed<'a> {
    pub wrapper: &'a dyn Wrapper,
    pub claim: Claim,
}

impl<'a> Claimed<'a> {
    /// What the request says to `wrapper`, or else what the wrapper's login page stored.
    pub fn of(
        wrapper: &'a dyn Wrapper,
        request: &RequestInfo<'_>,
        stored: Option<&Stored>,
    ) -> Result<Option<Self>, AuthError> {
        let from_record = || {
            let login = stored?
                .login
                .as_ref()
                .filter(|login| login.wrapper == wrapper.name())?;
            Some(Claim::new(ClaimKind::Stored, login.claim.as_ref()?))
        };
        let claim = wrapper.claim(request)?.or_else(from_record);
        Ok(claim.map(|claim| Self { wrapper, claim }))
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let kind = match self.claim.kind() {
            ClaimKind::Browser => "b",
            ClaimKind::Stored => "s",
            ClaimKind::Token => &TOKEN_SALT,
        };
        let parts = self.claim.parts().iter().map(String::as_str);
        Fingerprint::of([self.wrapper.name(), kind].into_iter().chain(parts))
    }

    /// What a logout is noted under: the login's id if the wrapper gave one, and else `fingerprint`.
    pub fn login(&self, fingerprint: Fingerprint) -> Fingerprint {
        let by_id = |id: &String| Fingerprint::of([self.wrapper.name(), "id", id]);
        self.claim.login_id.as_ref().map_or(fingerprint, by_id)
    }

    pub fn is_token(&self) -> bool {
        self.claim.kind() == ClaimKind::Token
    }

    pub fn record(&self, known: &Known) -> LoginRecord {
        let is_stored = self.claim.kind() == ClaimKind::Stored;
        let claim = is_stored.then(|| self.claim.parts().to_vec());
        LoginRecord::new(self.wrapper.name(), known.validation, claim)
    }
}

impl Core {
    /// The first claim that holds, or `None` for an anonymous visitor.
    pub(super) async fn identify(
        &self,
        request: &RequestInfo<'_>,
        stored: Option<&Stored>,
    ) -> Result<Option<(Claimed<'_>, Known)>, AuthError> {
        for wrapper in &self.wrappers {
            let Some(claimed) = Claimed::of(&**wrapper, request, stored)? else {
                continue;
            };
            match (self.answer(&claimed, request).await, claimed.claim.kind()) {
                // The name in the record has gone to somebody else since the login.
                (Ok(known), ClaimKind::Stored)
                    if !stored.is_some_and(|stored| stored.belongs_to(known.validation)) =>
                {
                    Box::pin(self.sessions.delete(stored)).await?;
                }
                (Ok(known), _) => return Ok(Some((claimed, known))),
                (Err(AuthError(Failure::NotLoggedIn)), ClaimKind::Browser) => {}
                // The login is over. It must not come back if the account does.
                (Err(AuthError(Failure::NotLoggedIn)), ClaimKind::Stored) => {
                    Box::pin(self.sessions.delete(stored)).await?
                }
                (Err(error), _) => return Err(error),
            }
        }
        Ok(None)
    }

    pub(super) async fn answer(
        &self,
        claimed: &Claimed<'_>,
        request: &RequestInfo<'_>,
    ) -> Result<Known, AuthError> {
        // Boxing the slow path keeps the future of a cached request small.
        let ask = || Box::pin(self.in_time(self.ask(claimed, request)));
        if !self.cache.is_on() {
            return ask().await;
        }
        let fingerprint = claimed.fingerprint();
        let login = claimed.login(fingerprint);
        let mark = if claimed.is_token() {
            None
        } else {
            self.sessions.last_logout(login).await?
        };
        self.cache.get_or_ask((fingerprint, mark), login, ask).await
    }

    /// Makes the next request with this claim ask the provider, on every instance.
    pub(super) async fn forget(&self, claimed: &Claimed<'_>) -> Result<(), AuthError> {
        if !self.cache.is_on() {
            return Ok(());
        }
        let fingerprint = claimed.fingerprint();
        let login = claimed.login(fingerprint);
        self.cache.evict((fingerprint, None));
        if login != fingerprint {
            self.cache.evict_login(login);
        }
        if claimed.is_token() {
            return Ok(());
        }
        self.sessions
            .note_logout(login, self.config.caching_period)
            .await
    }

    pub(super) async fn in_time<T>(
        &self,
        call: impl Future<Output = Result<T, AuthError>>,
    ) -> Result<T, AuthError> {
        let outcome = tokio::time::timeout(self.config.provider_timeout, call).await;
        outcome.map_err(|_| AuthError::unavailable("the provider did not answer in time"))?
    }

    async fn ask(
        &self,
        claimed: &Claimed<'_>,
        request: &RequestInfo<'_>,
    ) -> Result<Known, AuthError> {
        let login = claimed.wrapper.authenticate(&claimed.claim).await?;
        if login.who.is_anonymous() {
            return Err(AuthError::not_logged_in());
        }
        let (given, mut who) = (&login.who, login.who.clone());
        if self.config.logout_mode == LogoutMode::Application
            && who.credentials().ends_provider_login()
        {
            let credentials = who.credentials().clone().with_ends_provider_login(false);
            who = who.to_builder().credentials(credentials).build();
        }
        for hook in &self.hooks.credentials {
            // The provider knows this user, so its login page would only send them back.
            who = match hook.adjust(who, request).await {
                Ok(who) if !who.is_anonymous() => who,
                Ok(_) | Err(AuthError(Failure::NotLoggedIn)) => return Err(AuthError::forbidden()),
                Err(error) => return Err(error),
            };
        }
        let names = [
            claimed.wrapper.name(),
            given.name(),
            given.credentials().validation_id().unwrap_or_default(),
        ];
        let validation = Fingerprint::of(
            names
                .into_iter()
                .chain(Some(who.name()).filter(|name| *name != given.name())),
        );
        if who.name().is_empty() {
            return Err(AuthError::unavailable("the provider's user has no name"));
        }
        Ok(Known {
            context: SecurityContext::new(who),
            validation,
            expires_at: login.expires_at,
        })
    }
}
