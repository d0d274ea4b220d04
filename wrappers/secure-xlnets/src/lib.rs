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

use std::fmt;
use std::sync::Arc;

use secure_runtime::Authentication;
use secure_web::RequestInfo;
use secure_web::wrapper::{
    AuthError, BoxError, Challenge, Claim, Login, Logout, LogoutScope, ReturnTo, SetCookie,
    UserStore, Wrapper, async_trait,
};

pub use api::{Operation, XlnetsApi};
pub use builder::XlnetsBuilder;
pub use cookies::Cookies;
pub use identity::AnonymousCredentials;
pub use reply::SessionDocument;

use identity::Ending;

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
}

impl Xlnets {
    /// Starts a wrapper. It needs an application, a login URL, and a gateway or an API.
    pub fn builder() -> XlnetsBuilder {
        XlnetsBuilder::default()
    }

    async fn ending(
        &self,
        cookies: &Cookies,
        who: Option<&Authentication>,
    ) -> Result<Ending, AuthError> {
        match who.and_then(|who| who.credentials().extension::<Ending>()) {
            Some(known) => Ok(known.clone()),
            None => Ending::of(&self.session(cookies).await?),
        }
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
        Challenge::redirect_with(&self.login_url, "N38API", &return_to.url())
    }

    async fn logout(
        &self,
        claim: &Claim,
        who: Option<&Authentication>,
        scope: LogoutScope,
    ) -> Logout {
        if scope != LogoutScope::Provider {
            return Logout::provider_kept();
        }
        let cookies = Cookies::of(claim);
        let ending = self.ending(&cookies, who).await;
        let ended = match &ending {
            Ok(ending) => reply::destroyed(self.api.destroy(&ending.session_id).await),
            Err(cause) => Err(cause.clone()),
        };
        let mut logout = ended.map_or_else(
            |cause| Logout::provider_failed(&cause),
            |()| Logout::provider_ended(),
        );
        let domain = ending.ok().and_then(|ending| ending.cookie_domain);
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
