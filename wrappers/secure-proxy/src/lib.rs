//! A wrapper for identities that a trusted front server puts in headers: Kerberos through Apache,
//! Oracle Access Manager, oauth2-proxy, or client certificates.
//!
//! The front server must replace or remove every header that is named here, whatever the client sent.
//!
//! ```
//! use secure_proxy::{Field, Proxy};
//! use secure_web::SecurityLayer;
//!
//! let proxy = Proxy::builder()
//!     .trusted_proxy("127.0.0.1")
//!     .header(Field::Groups, "X-Remote-Groups")
//!     .strip_realms(["CORP.EXAMPLE"])
//!     .build()?;
//! let security = SecurityLayer::builder().wrapper(proxy).rule("/**", "isAuthenticated()").build()?;
//! # Ok::<(), secure_web::SetupError>(())
//! ```

mod builder;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use http::HeaderName;
use secure_runtime::{Authentication, Credentials, IpRange};
use secure_web::RequestInfo;
use secure_web::wrapper::{
    AuthError, Challenge, Claim, Login, Logout, LogoutRequest, LogoutScope, ReturnTo, StoredUser,
    UserQuery, UserStore, Wrapper, async_trait,
};
use serde::Deserialize;

pub use builder::ProxyBuilder;

const MAX_HEADER: usize = 16 * 1024;

/// What a header can say about the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Field {
    /// The principal. Its header is `X-Remote-User` by default; the others have no default.
    User,
    /// Groups, which become roles.
    Groups,
    /// The name to show.
    FullName,
    /// The tax or identity number.
    Nif,
    /// The subject of a client certificate that the front server has verified, as in RFC 4514.
    Subject,
}

/// The front-server wrapper.
#[derive(Clone)]
pub struct Proxy {
    proxies: Vec<IpRange>,
    /// A claim has one part for each of these. The first is the user's.
    headers: Vec<(Field, HeaderName)>,
    group_separator: char,
    realms: Vec<String>,
    login_url: Option<String>,
    return_parameter: Option<String>,
    logout_url: Option<String>,
    store: Option<Arc<dyn UserStore>>,
}

impl Proxy {
    /// Starts a wrapper. It needs at least one trusted proxy.
    pub fn builder() -> ProxyBuilder {
        ProxyBuilder::default()
    }

    /// `user@REALM` or `REALM\user` without the realm, if that is listed. What is left must not look
    /// like a name in another realm.
    fn without_realm<'a>(&self, name: &'a str) -> &'a str {
        let strip = |realm: &String| {
            let kerberos = name
                .strip_suffix(realm)
                .and_then(|rest| rest.strip_suffix('@'));
            kerberos.or_else(|| name.strip_prefix(realm)?.strip_prefix('\\'))
        };
        let bare = self.realms.iter().find_map(strip);
        bare.filter(|bare| !bare.is_empty() && !bare.contains(['@', '\\']))
            .unwrap_or(name)
    }
}

/// The header's text, which is empty if it is not set.
fn value(request: &RequestInfo<'_>, field: Field, name: &HeaderName) -> Result<String, AuthError> {
    let text = match request.single_header(name) {
        Ok(text) => Cow::Borrowed(text.unwrap_or_default()),
        // Latin-1 is a guess, so it is made only for what is shown and decides nothing.
        Err(error) => match Vec::from_iter(request.headers().get_all(name))[..] {
            [only] if field == Field::FullName => {
                only.as_bytes().iter().copied().map(char::from).collect()
            }
            _ => return Err(error),
        },
    };
    match text.trim_ascii() {
        long if long.len() > MAX_HEADER => Err(AuthError::malformed(
            "an identity header is larger than 16 KiB",
        )),
        // What Apache writes for a variable that is not set.
        "(null)" => Ok(String::new()),
        value => Ok(value.to_owned()),
    }
}

#[async_trait]
impl Wrapper for Proxy {
    fn name(&self) -> &str {
        "proxy"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        let unknown = "the peer's address is unknown; serve with `SecurityLayer::protect` or `into_make_service_with_connect_info`";
        let peer = request
            .peer_ip()
            .ok_or_else(|| AuthError::unavailable(unknown))?;
        if !self.proxies.iter().any(|range| range.contains(peer)) {
            if self
                .headers
                .iter()
                .any(|(_, name)| request.headers().contains_key(name))
            {
                tracing::warn!(
                    %peer, "identity headers are ignored: the peer is no trusted proxy"
                );
            }
            return Ok(None);
        }
        let values = self
            .headers
            .iter()
            .map(|(field, name)| value(request, *field, name));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        Ok(values
            .first()
            .is_some_and(|user| !user.is_empty())
            .then(|| Claim::browser(values)))
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        let value = |field| {
            self.headers
                .iter()
                .position(|(known, _)| *known == field)
                .map_or("", |index| claim.part(index))
        };
        let (user, subject) = (value(Field::User), value(Field::Subject));
        let name = self.without_realm(user);
        let credentials = Credentials::new()
            .with_user_name(name)
            .with_full_name(value(Field::FullName))
            .with_nif(value(Field::Nif))
            .with_certificate(!subject.is_empty())
            .with_subject(subject.parse().map_err(|_| {
                AuthError::malformed("the certificate's subject is not an X.500 name")
            })?)
            .with_validation_id(format!("{user}\n{}\n{subject}", value(Field::Nif)))
            .with_ends_provider_login(self.logout_url.is_some());
        let stored = match &self.store {
            Some(store) => store
                .lookup(&UserQuery::new(name, credentials.nif()))
                .await
                .map_err(AuthError::unavailable)?,
            None => StoredUser::new(),
        };
        let groups = value(Field::Groups)
            .split(self.group_separator)
            .map(str::trim_ascii)
            .filter(|group| !group.is_empty());
        let roles: Vec<_> = groups
            .chain(stored.roles().iter().map(String::as_str))
            .collect();
        let credentials = credentials
            .with_position(stored.position().unwrap_or_default())
            .with_profiles(&roles);
        Ok(Login::new(
            Authentication::builder(name)
                .roles(roles)
                .credentials(credentials)
                .build(),
        ))
    }

    fn challenge(&self, return_to: &ReturnTo) -> Challenge {
        match (&self.login_url, &self.return_parameter) {
            // oauth2-proxy refuses a whole URL unless its host is listed.
            (Some(url), Some(parameter)) if url.starts_with('/') && !url.starts_with("//") => {
                Challenge::redirect_with(url, parameter, return_to.path())
            }
            (Some(url), Some(parameter)) => {
                Challenge::redirect_with(url, parameter, &return_to.url())
            }
            (Some(url), None) => Challenge::redirect(url),
            (None, _) => Challenge::none(),
        }
    }

    async fn logout(&self, leaving: &LogoutRequest<'_>) -> Logout {
        let url = self
            .logout_url
            .as_ref()
            .filter(|_| leaving.scope() == LogoutScope::Provider);
        url.map_or_else(Logout::provider_kept, Logout::redirect)
    }

    fn front_servers(&self) -> &[IpRange] {
        &self.proxies
    }
}

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proxy")
            .field("proxies", &self.proxies)
            .field("headers", &self.headers)
            .finish_non_exhaustive()
    }
}
