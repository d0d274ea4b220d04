//! A wrapper for a user name and password in an LDAP directory, from a login form or HTTP Basic.
//!
//! ```
//! use secure_ldap::{GroupScope, Ldap};
//! use secure_web::SecurityLayer;
//!
//! let ldap = Ldap::builder()
//!     .url("ldaps://ldap.example")
//!     .user_base("ou=people,dc=example")
//!     .group_base("ou=groups,dc=example")
//!     .group_scope(GroupScope::One)
//!     .build()?;
//! let security = SecurityLayer::builder().wrapper(ldap).rule("/**", "isAuthenticated()").build()?;
//! # Ok::<(), secure_web::SetupError>(())
//! ```

mod account;
mod address;
mod builder;
mod connection;
mod dn;
mod entry;
mod groups;
mod page;
mod pool;
mod reply;
mod request;
mod schema;
mod throttle;
mod users;

use std::fmt;
use std::sync::Arc;

use base64::prelude::*;
use secure_runtime::Authentication;
use secure_web::RequestInfo;
use secure_web::wrapper::{
    AuthError, Challenge, Claim, ClaimKind, Login, LoginPage, Logout, LogoutRequest, ReturnTo,
    Wrapper, async_trait,
};
use serde::Deserialize;

pub use builder::LdapBuilder;
pub use schema::{Attribute, Directory, GroupScope, Groups};

const MAX_NAME: usize = 256;
const MAX_PASSWORD: usize = 1024;

/// How users give their password.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LoginMethod {
    /// Once, on a login page.
    #[default]
    Form,
    /// With every request, by HTTP Basic.
    Basic,
    /// Either way.
    Both,
}

/// The LDAP wrapper. Clones share their connections and their count of failures.
#[derive(Clone)]
pub struct Ldap {
    pool: Arc<pool::Pool>,
    users: users::Users,
    throttle: throttle::Throttle,
    method: LoginMethod,
    page: page::PageSettings,
}

/// What became of a name and a password.
enum Attempt {
    Passed(Authentication),
    /// The account exists.
    Refused,
    Unknown,
}

impl Ldap {
    /// Starts a wrapper for OpenLDAP. It needs a URL and a user base.
    pub fn builder() -> LdapBuilder {
        LdapBuilder::default()
    }

    /// Searches for the user, then binds as them. The client is never told which of the two failed.
    async fn check_password(&self, name: &str, password: &str) -> Result<Attempt, AuthError> {
        // A bind with no password succeeds, as anonymous. Some servers end the password at a NUL.
        let is_plausible = (1..=MAX_PASSWORD).contains(&password.len())
            && !password.contains('\0')
            && (1..=MAX_NAME).contains(&name.len())
            && !name.contains(char::is_control);
        if !is_plausible {
            return Ok(Attempt::Unknown);
        }
        let mut lease = self.pool.lease().await?;
        let entry = self.users.find(&mut lease, name).await?;
        // An unknown user costs a bind too, so that the time taken does not tell.
        let nobody = || format!("cn=no such user,{}", self.users.base);
        let dn = entry.as_ref().map(|entry| entry.dn.as_str());
        let bind = lease.try_password(dn.map_or_else(nobody, str::to_owned), password.to_owned());
        let is_right = self
            .throttle
            .attempt(dn, self.users.bare(name), bind)
            .await?;
        let mut entry = match entry {
            Some(entry) if is_right => entry,
            Some(_) => return Ok(Attempt::Refused),
            None => return Ok(Attempt::Unknown),
        };
        let mut lease = self.pool.lease().await?;
        // OpenLDAP keeps a lock that has run out until the next bind.
        if account::bar(&entry)?.is_some() {
            let again = self.users.find(&mut lease, name).await?;
            entry = again.filter(|again| again.dn == entry.dn).unwrap_or(entry);
        }
        let who = self.users.caller(&mut lease, &entry, name).await?;
        Ok(who.map_or(Attempt::Refused, Attempt::Passed))
    }

    /// Reads a logged-in user afresh, without their password.
    async fn look_up(&self, name: &str, id: &str) -> Result<Option<Authentication>, AuthError> {
        let mut lease = self.pool.lease().await?;
        let Some(entry) = self.users.find(&mut lease, name).await? else {
            return Ok(None);
        };
        let who = self.users.caller(&mut lease, &entry, name).await?;
        Ok(who.filter(|who| who.credentials().validation_id() == Some(id)))
    }
}

/// The name and the password. RFC 7617 has them in UTF-8, and old clients in Latin-1.
fn decode_basic(encoded: &str) -> Option<Claim> {
    let bytes = BASE64_STANDARD
        .decode(Some(encoded).filter(|text| text.len() <= 2 * (MAX_NAME + MAX_PASSWORD))?)
        .ok()?;
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
    let (name, password) = text.split_once(':')?;
    Some(Claim::token([name, password]))
}

#[async_trait]
impl Wrapper for Ldap {
    fn name(&self) -> &str {
        "ldap"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        if self.method == LoginMethod::Form {
            return Ok(None);
        }
        let encoded = request.authorization("Basic")?;
        encoded
            .map(|encoded| decode_basic(encoded).ok_or_else(AuthError::not_logged_in))
            .transpose()
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        let who = match claim.kind() {
            ClaimKind::Stored => self.look_up(claim.part(0), claim.part(1)).await?,
            _ => match self.check_password(claim.part(0), claim.part(1)).await? {
                Attempt::Passed(who) => Some(who),
                Attempt::Refused | Attempt::Unknown => None,
            },
        };
        who.map(Login::new).ok_or_else(AuthError::not_logged_in)
    }

    fn challenge(&self, return_to: &ReturnTo) -> Challenge {
        let basic = Challenge::www_authenticate("Basic realm=\"directory\", charset=\"UTF-8\"");
        match self.method {
            LoginMethod::Form => self.redirect(return_to),
            LoginMethod::Basic => basic,
            LoginMethod::Both => self.redirect(return_to).and(basic),
        }
    }

    fn recognizes(&self, token: &Claim) -> bool {
        !self.users.bare(token.part(0)).contains('\\')
    }

    /// A browser goes on sending a Basic password until it is closed.
    async fn logout(&self, leaving: &LogoutRequest<'_>) -> Logout {
        if leaving.claim().kind() == ClaimKind::Token {
            Logout::provider_kept()
        } else {
            Logout::new()
        }
    }

    fn login_page(&self) -> Option<&dyn LoginPage> {
        (self.method != LoginMethod::Basic).then_some(self)
    }
}

impl fmt::Debug for Ldap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ldap")
            .field("users", &self.users)
            .finish_non_exhaustive()
    }
}
