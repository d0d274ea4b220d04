use std::fmt;

use secure_web::wrapper::{BoxError, async_trait};

use crate::Cookies;

/// The four operations of XLNets. Each returns the XML reply as it came, of at most 1 MiB.
///
/// An error gives 503 and is logged, so it must hold no cookie and nothing of a reply.
#[async_trait]
pub trait XlnetsApi: Send + Sync + 'static {
    /// The session document of the login in `cookies`.
    async fn session(&self, cookies: &Cookies) -> Result<Vec<u8>, BoxError>;

    /// That user's instances in `application`.
    async fn security_item(
        &self,
        cookies: &Cookies,
        application: &str,
    ) -> Result<Vec<u8>, BoxError>;

    /// The person document for an LDAP filter, `uid=<id>`, in which the id is already escaped.
    async fn person(&self, filter: &str) -> Result<Vec<u8>, BoxError>;

    /// The same, asked as the user of `cookies`. This is the one that the wrapper calls. By default
    /// it calls [`person`](Self::person), which suits an API that needs no cookies for it.
    async fn person_with_cookies(
        &self,
        cookies: &Cookies,
        filter: &str,
    ) -> Result<Vec<u8>, BoxError> {
        let _ = cookies;
        self.person(filter).await
    }

    /// Ends the session whose `n38uidsesion` is `session_id`.
    async fn destroy(&self, session_id: &str) -> Result<Vec<u8>, BoxError>;
}

/// One of the operations of [`XlnetsApi`]. It prints as its path under the gateway's URL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// `session`
    Session,
    /// `security-item`
    SecurityItem,
    /// `person`
    Person,
    /// `destroy`
    Destroy,
}

impl Operation {
    /// In the order of their discriminants.
    pub(crate) const ALL: [Self; 4] = [
        Self::Session,
        Self::SecurityItem,
        Self::Person,
        Self::Destroy,
    ];
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Session => "session",
            Self::SecurityItem => "security-item",
            Self::Person => "person",
            Self::Destroy => "destroy",
        })
    }
}
