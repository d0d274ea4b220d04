//! A wrapper for XLNets (n38), the Basque Government's single sign-on.
//!
//! XLNets' wire protocol is not public. This crate speaks to a gateway in front of the n38 API, or
//! to any [`XlnetsApi`]. **It has been run against its own stand-in only, never against XLNets.**
//!
//! ```
//! use secure_web::SecurityLayer;
//! use secure_xlnets::Xlnets;
//!
//! let xlnets = Xlnets::builder()
//!     .application("X21A")
//!     .login_url("https://xlnets.example/login")
//!     .gateway_url("https://gateway.example/n38")
//!     .build()?;
//! let security = SecurityLayer::builder().wrapper(xlnets).rule("/**", "isAuthenticated()").build()?;
//! # Ok::<(), secure_web::SetupError>(())
//! ```
//!
//! # Features
//!
//! `stand-in` adds the module `stand_in` and the program `xlnets-stand-in`.

mod api;
mod builder;
mod cookies;
mod gateway;
mod identity;
mod reply;
#[cfg(feature = "stand-in")]
pub mod stand_in;
mod subject;

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use secure_runtime::Authentication;
use secure_web::RequestInfo;
use secure_web::wrapper::{
    AuthError, BoxError, Challenge, Claim, Login, Logout, LogoutRequest, LogoutScope, ReturnTo,
    SetCookie, UserStore, Wrapper, async_trait,
};

pub use api::{Operation, XlnetsApi};
pub use builder::XlnetsBuilder;
pub use cookies::Cookies;
pub use identity::AnonymousCredentials;
pub use reply::SessionDocument;

use identity::SessionId;

type ExtraApplications = dyn Fn(&SessionDocument) -> Result<Vec<String>, BoxError> + Send + Sync;

/// The XLNets wrapper.
#[derive(Clone)]
pub struct Xlnets {
    api: Arc<dyn XlnetsApi>,
    login_url: String,
    /// The application's own code, then the extra ones.
    applications: Vec<String>,
    more_applications: Option<Arc<ExtraApplications>>,
    use_xlnet_profiles: bool,
    anonymous: AnonymousCredentials,
    store: Option<Arc<dyn UserStore>>,
    /// From the latest session document, so that cookies can be expired while XLNets is down.
    cookie_domain: Arc<Mutex<Option<String>>>,
}

impl Xlnets {
    /// Starts a wrapper. It needs an application, a login URL, and a gateway or an API.
    pub fn builder() -> XlnetsBuilder {
        XlnetsBuilder::default()
    }

    async fn destroy(
        &self,
        cookies: &Cookies,
        who: Option<&Authentication>,
    ) -> Result<(), AuthError> {
        let id = match who.and_then(|who| who.credentials().extension::<SessionId>()) {
            Some(SessionId(id)) => id.clone(),
            None => match self.session(cookies).await? {
                Some(session) => session.require("n38uidsesion")?.to_owned(),
                None => return Ok(()),
            },
        };
        reply::destroyed(self.api.destroy(&id).await)
    }
}

#[async_trait]
impl Wrapper for Xlnets {
    fn name(&self) -> &str {
        "xlnets"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        cookies::claim(request)
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        self.identify(&Cookies::of(claim)).await.map(Login::new)
    }

    fn challenge(&self, return_to: &ReturnTo) -> Challenge {
        Challenge::redirect_with(&self.login_url, "N38API", &return_to.url()).with_location()
    }

    async fn logout(&self, leaving: &LogoutRequest<'_>) -> Logout {
        if leaving.scope() != LogoutScope::Provider {
            return Logout::provider_kept();
        }
        let cookies = Cookies::of(leaving.claim());
        let ended = self.destroy(&cookies, leaving.authentication()).await;
        let mut logout = ended.map_or_else(
            |cause| Logout::provider_failed(&cause),
            |()| Logout::provider_ended(),
        );
        let domain = self
            .cookie_domain
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        // A cookie for the common domain and one for this host are two cookies to a browser.
        for (name, _) in cookies.iter() {
            logout = logout.with_cookie(SetCookie::expired(name));
            if let Some(domain) = &domain {
                logout = logout.with_cookie(SetCookie::expired(name).with_domain(domain));
            }
        }
        logout
    }
}

impl fmt::Debug for Xlnets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Xlnets")
            .field("applications", &self.applications)
            .finish_non_exhaustive()
    }
}
