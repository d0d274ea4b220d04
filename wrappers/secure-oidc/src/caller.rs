//! Makes a caller of a grant.

use std::sync::Once;
use std::time::SystemTime;

use secure_jwt::__private::{Fault, Verifier, claims_weight};
use secure_runtime::Authentication;
use secure_web::wrapper::Login;

use crate::clock::Moment;
use crate::grant::Grant;
use crate::wish::Asked;

/// What the credentials keep of the grant.
#[derive(Clone)]
struct Attached {
    access_token: String,
    access_until: Option<Moment>,
    asked: Option<Asked>,
}

/// The access token of a user who has logged in through [`Oidc`](crate::Oidc), for calls to other
/// services. It is `None` for anyone else, and once the token has expired.
///
/// ```
/// fn authorization(caller: &secure_web::Caller) -> Option<String> {
///     secure_oidc::access_token(caller.authentication()).map(|token| format!("Bearer {token}"))
/// }
/// ```
pub fn access_token(who: &Authentication) -> Option<&str> {
    let attached: &Attached = who.credentials().extension()?;
    (!attached.access_until.is_some_and(Moment::has_come)).then_some(&attached.access_token)
}

pub(crate) fn asked_of(who: &Authentication) -> Option<&Asked> {
    who.credentials().extension::<Attached>()?.asked.as_ref()
}

/// With other credentials, a logout would miss the provider and a step-up would never end. What the
/// login proved does not come back, since the hook may have meant to drop it.
pub(crate) fn mended(given: &Authentication, adjusted: Authentication) -> Authentication {
    static WARNING: Once = Once::new();
    let (old, new) = (given.credentials(), adjusted.credentials());
    let (Some(attached), None) = (old.extension::<Attached>(), new.extension::<Attached>()) else {
        return adjusted;
    };
    WARNING.call_once(|| {
        tracing::warn!(
            target: "secure::verify",
            "a `credentials_hook` has replaced the credentials, and with them the login's claims, \
             factors and time; start from `who.credentials().clone()`"
        );
    });
    let credentials = (new.clone())
        .with_ends_provider_login(old.ends_provider_login())
        .with_extension(attached.clone());
    adjusted.to_builder().credentials(credentials).build()
}

pub(crate) fn login(verifier: &Verifier, grant: Grant) -> Result<Login, Fault> {
    let end = grant
        .refresh_token
        .map_or(grant.until, |_| grant.due.min(grant.until));
    let who = verifier.caller(grant.claims, grant.user_info)?;
    let attached = claims_weight(&who) + grant.access_token.len();
    let credentials = (who.credentials().clone())
        .with_ends_provider_login(grant.can_end_at_provider)
        .with_extension(Attached {
            access_token: grant.access_token,
            access_until: grant.access_until,
            asked: grant.asked,
        });
    let login = Login::new(who.to_builder().credentials(credentials).build());
    let login = login.with_attached_bytes(attached);
    Ok(SystemTime::now()
        .checked_add(end.left())
        .into_iter()
        .fold(login, Login::with_expiry))
}
