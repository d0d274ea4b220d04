use std::collections::BTreeMap;
use std::fmt;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use secure_web::RequestInfo;
use secure_web::wrapper::{AuthError, Claim};

pub(crate) const SESSION: &str = "n38UidSesion";
pub(crate) const SYSTEM: &str = "n38UidSistemasXLNetS";

const MAX_COOKIES: usize = 16;
const MAX_BYTES: usize = 8 * 1024;

/// The `n38*` cookies of a request, sorted by name. `Debug` hides their values.
#[derive(Clone)]
pub struct Cookies(Vec<(String, String)>);

/// Session ids are easy to guess, so the claim, and with it the cache's key, has every cookie.
pub(crate) fn claim(request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
    let mut cookies = BTreeMap::new();
    for (name, value) in request.raw_cookies() {
        if name.starts_with("n38") && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            cookies.entry(name).or_insert(value);
        }
    }
    if cookies.get(SESSION).is_none_or(|value| value.is_empty()) {
        return Ok(None);
    }
    let bytes: usize = cookies
        .iter()
        .map(|(name, value)| name.len() + value.len())
        .sum();
    if cookies.len() > MAX_COOKIES || bytes > MAX_BYTES {
        return Err(AuthError::malformed(
            "there are more than 16 XLNets cookies, or more than 8 KiB of them",
        ));
    }
    let claim = Claim::browser(cookies.into_iter().flat_map(<[&str; 2]>::from));
    Ok(Some(claim.with_login_id(
        request.cookie(SESSION).unwrap_or_default(),
    )))
}

impl Cookies {
    pub(crate) fn of(claim: &Claim) -> Self {
        let (pairs, _) = claim.parts().as_chunks::<2>();
        Self(pairs.iter().cloned().map(Into::into).collect())
    }

    /// The value of the cookie `name`, as the browser sent it.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter()
            .find_map(|(key, value)| (key == name).then_some(value))
    }

    /// Every name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// A `Cookie` header. What a server might read as the end of a value is percent-encoded.
    pub fn to_header(&self) -> String {
        const SPECIAL: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b',').add(b';').add(b'\\');
        let pairs = self.iter().map(|(name, value)| {
            let unquoted = value
                .strip_prefix('"')
                .and_then(|inner| inner.strip_suffix('"'));
            format!(
                "{name}={}",
                utf8_percent_encode(unquoted.unwrap_or(value), SPECIAL)
            )
        });
        pairs.collect::<Vec<_>>().join("; ")
    }

    /// UDA's `udaValidateSessionId`.
    pub(crate) fn validation_id(&self) -> String {
        let session = self.get(SESSION).unwrap_or_default();
        match self.get(SYSTEM).filter(|system| !system.is_empty()) {
            Some(system) => format!("{system}-{session}"),
            None => session.to_owned(),
        }
    }
}

impl fmt::Debug for Cookies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.iter().map(|(name, _)| name))
            .finish()
    }
}
