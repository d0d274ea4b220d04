use http::Uri;

use crate::request::is_loopback;
use crate::setup::SetupError;

/// The address of a provider, checked so that secrets do not travel in the clear by mistake.
///
/// ```
/// use secure_web::wrapper::ProviderUrl;
///
/// let plain = ProviderUrl::new("url", "http://idp.example", "http")?;
/// assert!(plain.require_tls().is_err());
/// ProviderUrl::new("url", "ldap://127.0.0.1:3389", "ldap")?.require_tls()?;
/// # Ok::<(), secure_web::SetupError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProviderUrl {
    setting: String,
    url: String,
    is_tls: bool,
    is_loopback: bool,
}

impl ProviderUrl {
    /// Reads `url`, the value of `setting`. Its scheme is `scheme`, or that with an `s`.
    ///
    /// # Errors
    ///
    /// It has another scheme, no host, or a user name and password.
    pub fn new(setting: &str, url: &str, scheme: &str) -> Result<Self, SetupError> {
        let uri: Uri = url.parse().unwrap_or_default();
        let suffix = uri
            .scheme_str()
            .and_then(|found| found.strip_prefix(scheme));
        let authority = uri
            .authority()
            .filter(|found| !found.host().is_empty() && !found.as_str().contains('@'));
        let (Some(suffix @ ("" | "s")), Some(authority)) = (suffix, authority) else {
            return Err(SetupError::new(format!(
                "`{setting}` must be a URL such as {scheme}s://host, with no password in it"
            )));
        };
        Ok(Self {
            setting: setting.to_owned(),
            url: url.to_owned(),
            is_tls: suffix == "s",
            is_loopback: is_loopback(authority.host()),
        })
    }

    /// The URL as it was given.
    pub fn as_str(&self) -> &str {
        &self.url
    }

    /// Whether its scheme is the one with TLS.
    pub fn is_tls(&self) -> bool {
        self.is_tls
    }

    /// Whether its host is this machine.
    pub fn is_loopback(&self) -> bool {
        self.is_loopback
    }

    /// Checks that nobody on the network can read or change what is sent to it.
    ///
    /// # Errors
    ///
    /// It has no TLS, and is not on this machine.
    pub fn require_tls(&self) -> Result<(), SetupError> {
        if self.is_tls || self.is_loopback {
            return Ok(());
        }
        let setting = &self.setting;
        Err(SetupError::new(format!(
            "`{setting}` has no TLS; use it, or set `allow_plain` for a network that you trust"
        )))
    }
}

/// [`ProviderUrl::new`], and [`ProviderUrl::require_tls`] unless the user has set `allow_plain`.
pub fn checked_url(
    setting: &str,
    url: &str,
    scheme: &str,
    allow_plain: bool,
) -> Result<ProviderUrl, SetupError> {
    let url = ProviderUrl::new(setting, url, scheme)?;
    if !allow_plain {
        url.require_tls()?;
    }
    Ok(url)
}
