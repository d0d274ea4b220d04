use std::fmt;

use smallvec::SmallVec;

use super::notes::Notes;

/// All that a request says about its login: a few texts that are not verified yet.
///
/// Equal claims share a cached answer. The cache keeps only a hash, and `Debug` hides the texts.
#[derive(Clone)]
pub struct Claim {
    kind: ClaimKind,
    parts: SmallVec<[String; 1]>,
    pub(crate) login_id: Option<String>,
    /// Of a claim that a flow has stored.
    pub(crate) notes: Option<Attached>,
}

#[derive(Clone)]
pub(crate) struct Attached(pub Notes);

// A `Claim` must stay as unwind-safe as its texts.
impl std::panic::UnwindSafe for Attached {}
impl std::panic::RefUnwindSafe for Attached {}

/// Where a [`Claim`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClaimKind {
    /// [`Claim::browser`].
    Browser,
    /// [`Claim::token`].
    Token,
    /// The login record, where [`Reply::log_in`](super::Reply::log_in) put it. No client can forge
    /// one of these.
    Stored,
}

impl Claim {
    /// A login that a browser keeps, such as a provider's cookie. It gets a session; if it is no
    /// longer valid, the caller is anonymous.
    pub fn browser(parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(ClaimKind::Browser, parts)
    }

    /// A credential that a client sends on purpose, such as a bearer token. Nothing is stored for
    /// it; if it is not valid, the answer is 401.
    pub fn token(parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(ClaimKind::Token, parts)
    }

    pub(crate) fn new(kind: ClaimKind, parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut given = parts.into_iter().map(Into::into);
        // `collect` alone takes several times as long for the usual single text.
        let mut parts = given
            .next()
            .map_or_else(SmallVec::new, |first| SmallVec::from_buf([first]));
        given.for_each(|part| parts.push(part));
        Self {
            kind,
            parts,
            login_id: None,
            notes: None,
        }
    }

    /// Names the login, for a wrapper that takes several different claims for one. A logout then
    /// evicts the cached answers of them all.
    #[must_use]
    pub fn with_login_id(mut self, id: impl Into<String>) -> Self {
        self.login_id = Some(id.into());
        self
    }

    /// Where it comes from.
    pub fn kind(&self) -> ClaimKind {
        self.kind
    }

    /// Its texts, in the order given.
    pub fn parts(&self) -> &[String] {
        &self.parts
    }

    /// The text at `index`, or an empty one.
    pub fn part(&self, index: usize) -> &str {
        self.parts.get(index).map_or("", String::as_str)
    }
}

impl fmt::Debug for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Claim")
            .field("kind", &self.kind)
            .finish_non_exhaustive()
    }
}
