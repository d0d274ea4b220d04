//! Asks a provider, and makes a caller of its answer.

use std::io::{self, ErrorKind};
use std::time::{Duration, SystemTime};

use secure_runtime::{Authentication, SecurityContext};

use super::hook::CredentialsHook;
use crate::auth::{AuthError, Failure};
use crate::deadline;
use crate::request::RequestInfo;
use crate::session::Fingerprint;
use crate::settings::{Config, LogoutMode};
use crate::wrapper::{Claim, ClaimKind, Wrapper};

/// A provider's answer, ready for use.
#[derive(Clone)]
pub(crate) struct Known {
    pub context: SecurityContext,
    /// Whose session they may have. A token has none.
    pub validation: Option<Fingerprint>,
    pub(super) expires_at: Option<SystemTime>,
    /// What the wrapper has added to the credentials.
    pub(super) attached_bytes: usize,
}

pub(super) struct Providers {
    hooks: Vec<Box<dyn CredentialsHook>>,
    timeout: Duration,
    logout_mode: LogoutMode,
    is_cached: bool,
}

pub(crate) async fn in_time<T>(
    limit: Duration,
    call: impl Future<Output = Result<T, AuthError>>,
) -> Result<T, AuthError> {
    let outcome = tokio::time::timeout_at(deadline::end(limit), call).await;
    let late = |_| io::Error::new(ErrorKind::TimedOut, "the provider did not answer in time");
    outcome.map_err(late).map_err(AuthError::unavailable)?
}

impl Providers {
    pub fn new(config: &Config, hooks: Vec<Box<dyn CredentialsHook>>) -> Self {
        Self {
            hooks,
            timeout: config.provider_timeout,
            logout_mode: config.logout_mode,
            is_cached: !config.caching_period.is_zero(),
        }
    }

    pub async fn ask(
        &self,
        wrapper: &dyn Wrapper,
        claim: &Claim,
        request: &RequestInfo<'_>,
    ) -> Result<Known, AuthError> {
        in_time(self.timeout, async {
            let login = wrapper.authenticate(claim).await?;
            let (given, who) = (&login.who, self.adjusted(&login.who, request).await?);
            let who = match wrapper.flow() {
                Some(flow) => flow.mend(given, who),
                None => who,
            };
            let validation = (claim.kind() != ClaimKind::Token).then(|| {
                let id = given.credentials().validation_id().unwrap_or_default();
                let new_name = Some(who.name()).filter(|name| *name != given.name());
                Fingerprint::of(
                    [wrapper.name(), given.name(), id]
                        .into_iter()
                        .chain(new_name),
                )
            });
            // A copy has none of the room to spare that its builder had.
            let who = if self.is_cached {
                who.to_builder().build()
            } else {
                who
            };
            Ok(Known {
                context: SecurityContext::new(who),
                validation,
                expires_at: login.expires_at,
                attached_bytes: login.attached_bytes,
            })
        })
        .await
    }

    async fn adjusted(
        &self,
        given: &Authentication,
        request: &RequestInfo<'_>,
    ) -> Result<Authentication, AuthError> {
        if given.is_anonymous() {
            return Err(AuthError::not_logged_in());
        }
        let mut who = given.clone();
        if self.logout_mode == LogoutMode::Application && who.credentials().ends_provider_login() {
            let credentials = who.credentials().clone().with_ends_provider_login(false);
            who = who.to_builder().credentials(credentials).build();
        }
        for hook in &self.hooks {
            // The provider knows this user, so its login page would only send them back.
            who = match hook.adjust(who, request).await {
                Ok(who) if !who.is_anonymous() => who,
                Ok(_) | Err(AuthError(Failure::NotLoggedIn)) => return Err(AuthError::forbidden()),
                Err(error) => return Err(error),
            };
        }
        if who.name().is_empty() {
            return Err(AuthError::unavailable("the provider's user has no name"));
        }
        Ok(who)
    }
}
