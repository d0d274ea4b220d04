//! Sources of identity: the [`Wrapper`] trait and what it speaks in.
//!
//! ```
//! use secure_runtime::Authentication;
//! use secure_web::RequestInfo;
//! use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};
//!
//! struct Keys(std::collections::HashMap<String, Authentication>);
//!
//! #[async_trait]
//! impl Wrapper for Keys {
//!     fn name(&self) -> &str {
//!         "keys"
//!     }
//!
//!     fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
//!         Ok(request.authorization("Key")?.map(|key| Claim::token([key])))
//!     }
//!
//!     async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
//!         let who = self.0.get(claim.part(0)).ok_or_else(AuthError::not_logged_in)?;
//!         Ok(Login::new(who.clone()))
//!     }
//!
//!     fn challenge(&self, _: &ReturnTo) -> Challenge {
//!         Challenge::www_authenticate("Key")
//!     }
//! }
//! ```

mod claim;
#[cfg(feature = "__client")]
pub(crate) mod client;
mod cookie;
#[allow(
    missing_docs,
    missing_debug_implementations,
    reason = "hidden from users"
)]
pub(crate) mod flow;
mod forward;
mod login;
mod logout;
#[allow(
    missing_docs,
    missing_debug_implementations,
    reason = "hidden from users"
)]
pub(crate) mod notes;
mod page;
pub(crate) mod provider_url;
pub(crate) mod seconds;
mod store;

pub use crate::auth::{AuthError, BoxError, Challenge, ReturnTo, StepUp};
pub use async_trait::async_trait;
pub use claim::{Claim, ClaimKind};
pub use cookie::SetCookie;
pub use login::Login;
pub use logout::{Logout, LogoutRequest, LogoutScope};
pub use page::{Form, LoginPage, Reply};
pub use provider_url::ProviderUrl;
pub use store::{StoredUser, UserQuery, UserStore};

pub(crate) use claim::Attached;
pub(crate) use forward::Named;
pub(crate) use logout::AtProvider;
pub(crate) use page::Outcome;

use secure_runtime::{Authentication, IpRange};

use crate::request::RequestInfo;

/// A source of identity. The layer adds caching, time-outs, login state and every response.
#[async_trait]
pub trait Wrapper: Send + Sync + 'static {
    /// A name that no other wrapper of the layer has, unless their [issuers](Self::token_issuer)
    /// differ. Login records hold it, so keep it stable.
    fn name(&self) -> &str;

    /// Which login the request claims, or `None` if it has nothing for this wrapper.
    ///
    /// It runs on every request, so it reads headers and nothing else.
    ///
    /// # Errors
    ///
    /// The request has something for this wrapper that cannot be a login.
    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError>;

    /// Asks the provider who that is. It sees the claim alone, since the answer is cached under it.
    ///
    /// # Errors
    ///
    /// [`AuthError::not_logged_in`] if the provider says no, and [`AuthError::unavailable`] if it
    /// does not give a whole answer.
    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError>;

    /// Where or how to log in.
    fn challenge(&self, return_to: &ReturnTo) -> Challenge;

    /// Where or how `who`, one of its users, can prove what [`ReturnTo::step_up`] names. With
    /// [`Challenge::none`] they get 403.
    fn step_up(&self, who: &Authentication, return_to: &ReturnTo) -> Challenge {
        let _ = (who, return_to);
        Challenge::none()
    }

    /// The wrapper's share of a logout. It is called for every claim of the request, valid or not.
    async fn logout(&self, leaving: &LogoutRequest<'_>) -> Logout {
        let _ = leaving;
        Logout::new()
    }

    /// The login page that the wrapper serves itself, if it has one.
    fn login_page(&self) -> Option<&dyn LoginPage> {
        None
    }

    /// The front servers that the wrapper expects requests from. Such an address is never taken
    /// for the client's.
    fn front_servers(&self) -> &[IpRange] {
        &[]
    }

    /// Whose tokens it takes, for a wrapper that makes only [`Claim::token`] and may be chained with
    /// others of its kind.
    fn token_issuer(&self) -> Option<&str> {
        None
    }

    /// Whether a token says that it is for this wrapper. It is asked when several wrappers claim the
    /// same token: the first that says yes decides alone, or else the first of them all.
    fn recognizes(&self, token: &Claim) -> bool {
        let _ = token;
        true
    }

    /// The `WWW-Authenticate` values of a 403 for one of this wrapper's users.
    fn denial_challenge(&self) -> Challenge {
        Challenge::none()
    }

    /// For secure-oidc. It may change in any release.
    #[doc(hidden)]
    fn flow(&self) -> Option<&dyn flow::Flow> {
        None
    }
}

/// The paths of the pages that the layer serves for `wrapper`.
pub(crate) fn pages_of(wrapper: &dyn Wrapper) -> impl Iterator<Item = &str> {
    let of_flow = wrapper.flow().into_iter().flat_map(|flow| flow.paths());
    let login = wrapper.login_page().map(|page| page.path());
    login.into_iter().chain(of_flow.map(String::as_str))
}
