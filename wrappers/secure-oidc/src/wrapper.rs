//! The wrapper, as the layer sees it.

use std::fmt;
use std::sync::Arc;

use secure_runtime::Authentication;
use secure_web::__private::flow::{Call, Flow, Next, Turn, notes_of};
use secure_web::RequestInfo;
use secure_web::wrapper::{
    AuthError, Challenge, Claim, Form, Login, Logout, LogoutRequest, LogoutScope, ReturnTo,
    Wrapper, async_trait,
};

use crate::attempt::Streak;
use crate::grant::Slot;
use crate::relying_party::RelyingParty;
use crate::table::LogoutParameters;
use crate::wish::Wish;
use crate::{back_channel, caller, login, refresh};

/// The OpenID Connect wrapper, for one provider. Clones share the provider's keys.
#[derive(Clone)]
pub struct Oidc(pub(crate) Arc<RelyingParty>);

/// A stored claim has the login's id, and then the user's `sub`.
fn parts(claim: &Claim) -> (&str, &str) {
    (claim.part(0), claim.part(1))
}

impl Oidc {
    fn to_login(&self, wish: &Wish, return_to: &ReturnTo) -> Challenge {
        Challenge::redirect(wish.link(&self.0.paths[0], Some(return_to.path())))
    }

    /// RP-Initiated Logout.
    async fn at_provider(&self, call: &Call<'_>, id_token: Option<String>) -> Logout {
        let provider = &self.0.provider;
        let mut url = match provider.endpoints().await.map(|it| it.end_session_endpoint) {
            Ok(Some(url)) => url,
            Ok(None) => return Logout::provider_kept(),
            Err(cause) => return Logout::provider_failed(&cause),
        };
        let (back, root) = (call.after_logout.as_deref(), format!("{}/", call.site));
        let parameters = match provider.logout_parameters {
            LogoutParameters::Standard => vec![
                ("id_token_hint", id_token.as_deref()),
                ("post_logout_redirect_uri", back),
            ],
            LogoutParameters::Cognito => vec![("logout_uri", back.or(Some(&root)))],
        };
        url.query_pairs_mut()
            .append_pair("client_id", &provider.client_id)
            .extend_pairs(
                parameters
                    .into_iter()
                    .filter_map(|(name, value)| Some((name, value?))),
            );
        Logout::redirect(url)
    }
}

#[async_trait]
impl Wrapper for Oidc {
    fn name(&self) -> &str {
        "oidc"
    }

    /// Its claims are in the session.
    fn claim(&self, _: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        Ok(None)
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        let (party, (id, user)) = (&self.0, parts(claim));
        let notes = notes_of(claim).ok_or_else(AuthError::not_logged_in)?;
        let slot = Slot { party, notes, id };
        let grant = slot.load().await?;
        let logouts = back_channel::logouts(party, notes, &grant).await?;
        if !logouts.iter().all(|logout| grant.outlived.contains(logout)) {
            return slot.end(user).await.and(Err(AuthError::not_logged_in()));
        }
        let grant = refresh::current(party, notes, id, grant).await?;
        // Settings can have changed since the login. A new one will say what is wrong.
        caller::login(&party.provider.verifier, grant).map_err(|_| AuthError::not_logged_in())
    }

    fn challenge(&self, return_to: &ReturnTo) -> Challenge {
        self.to_login(&Wish::of(return_to.step_up()), return_to)
    }

    fn step_up(&self, who: &Authentication, return_to: &ReturnTo) -> Challenge {
        let (wish, has) = (Wish::of(return_to.step_up()), who.credentials());
        if let Some(wish) = wish.after(caller::asked_of(who), has.login_time()) {
            return self.to_login(&wish, return_to);
        }
        tracing::warn!(
            user = who.name(),
            wanted = return_to.step_up().map(tracing::field::debug),
            amr = ?has.factors(),
            acr = has.acr(),
            acrs = ?has.acrs(),
            auth_time = has.login_time().map(tracing::field::debug),
            "the provider was asked for a step-up, and its ID token does not show one"
        );
        Challenge::none()
    }

    fn flow(&self) -> Option<&dyn Flow> {
        Some(self)
    }
}

#[async_trait]
impl Flow for Oidc {
    fn paths(&self) -> &[String] {
        &self.0.paths
    }

    async fn serve(&self, call: &Call<'_>, form: Option<&Form>) -> Result<Turn, AuthError> {
        let (party, [begin, callback, _]) = (&self.0, &self.0.paths);
        match call.request.path() {
            path if path == begin => login::begin(party, call).await,
            path if path == callback => login::finish(party, call).await,
            _ => {
                let token = form.and_then(|form| form.get("logout_token"));
                let token =
                    token.ok_or_else(|| AuthError::malformed("the form has no logout token"))?;
                let user = back_channel::hear(party, call.notes, token).await?;
                Ok(Turn {
                    cookies: Vec::new(),
                    next: Next::Evict(user),
                })
            }
        }
    }

    async fn log_out(&self, call: &Call<'_>, leaving: &LogoutRequest<'_>) -> Logout {
        let (id, user) = parts(leaving.claim());
        let slot = Slot {
            party: &self.0,
            notes: call.notes,
            id,
        };
        let id_token = slot.load().await.ok().map(|grant| grant.id_token);
        if id_token.is_some()
            && let Err(cause) = slot.end(user).await
        {
            tracing::warn!(
                cause = cause.to_string(),
                "a login's tokens stay in the store until they expire"
            );
        }
        let logout = match leaving.scope() {
            LogoutScope::Provider => self.at_provider(call, id_token).await,
            _ => Logout::provider_kept(),
        };
        logout.with_cookie(Streak::ended(call))
    }

    fn mend(&self, given: &Authentication, adjusted: Authentication) -> Authentication {
        caller::mended(given, adjusted)
    }

    fn login_id<'c>(&self, stored: &'c Claim) -> &'c str {
        parts(stored).1
    }
}

impl fmt::Debug for Oidc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Oidc")
            .field("issuer", &self.0.provider.issuer)
            .finish_non_exhaustive()
    }
}
