use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::Credentials;
use crate::hierarchy::Hierarchy;

pub(crate) const ROLE_PREFIX: &str = "ROLE_";
pub(crate) const ANONYMOUS_ROLE: &str = "ROLE_ANONYMOUS";

/// Who is calling: a name, their credentials and their authorities. Cloning is cheap.
///
/// ```
/// # use secure_core::Authentication;
/// let who = Authentication::builder("editor")
///     .roles(["X21A-IN-0003"])
///     .authorities(["orders:write"])
///     .build();
/// assert!(who.has_role("X21A-IN-0003"));
/// assert!(who.has_authority("ROLE_X21A-IN-0003"));
/// assert!(!who.has_role("orders:write"));
/// ```
#[derive(Clone)]
pub struct Authentication {
    given: Arc<AuthenticationBuilder>,
    /// Sorted: the roles that the hierarchy adds to those given.
    implied: Option<Arc<[String]>>,
}

/// How the caller logged in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Login {
    /// Not at all.
    Anonymous,
    /// By a long-lived token from an earlier visit.
    Remembered,
    /// By presenting credentials.
    Full,
}

impl Login {
    /// Every kind, in the order of their discriminants.
    pub const ALL: [Self; 3] = [Self::Anonymous, Self::Remembered, Self::Full];
}

impl Authentication {
    /// Starts a fully authenticated caller with no authorities.
    pub fn builder(name: impl Into<String>) -> AuthenticationBuilder {
        AuthenticationBuilder {
            name: name.into(),
            login: Login::Full,
            authorities: Vec::new(),
            credentials: Credentials::new(),
            principal: None,
        }
    }

    /// The visitor who has not logged in: `anonymousUser`, holding `ROLE_ANONYMOUS`.
    pub fn anonymous() -> Self {
        let mut builder = Self::builder("anonymousUser").authorities([ANONYMOUS_ROLE]);
        builder.login = Login::Anonymous;
        builder.build()
    }

    /// A builder that holds a copy of this caller. An anonymous caller stays anonymous.
    pub fn to_builder(&self) -> AuthenticationBuilder {
        (*self.given).clone()
    }

    /// The name: `authentication.name` and `principal` in rules.
    #[inline]
    pub fn name(&self) -> &str {
        &self.given.name
    }

    /// The application's own user, if one of this type was [attached](AuthenticationBuilder::principal),
    /// as it is or in an `Arc`. Rules read it as `principal.field`.
    #[inline]
    pub fn principal<T: Any>(&self) -> Option<&T> {
        #[cold]
        #[inline(never)]
        fn shared<T: Any>(user: &dyn Any) -> Option<&T> {
            user.downcast_ref::<Arc<T>>().map(|user| &**user)
        }
        let user: &dyn Any = &*self.given.principal.as_ref()?.0;
        user.downcast_ref().or_else(|| shared(user))
    }

    /// What the identity provider says about the caller.
    #[inline]
    pub fn credentials(&self) -> &Credentials {
        &self.given.credentials
    }

    /// The authorities that the caller was given, sorted, with roles under their `ROLE_` prefix.
    pub fn authorities(&self) -> impl ExactSizeIterator<Item = &str> {
        self.given.authorities.iter().map(String::as_str)
    }

    /// Whether the caller holds the authority of exactly this name.
    ///
    /// A caller taken from a `SecurityContext` also holds what the role hierarchy implies.
    pub fn has_authority(&self, authority: &str) -> bool {
        let holds = |sorted: &[String]| {
            // Equality mostly stops at the lengths, which beats ordering a short list.
            if sorted.len() <= 16 {
                sorted.iter().any(|held| held == authority)
            } else {
                sorted
                    .binary_search_by(|held| held.as_str().cmp(authority))
                    .is_ok()
            }
        };
        holds(&self.given.authorities) || self.implied.as_deref().is_some_and(holds)
    }

    /// As [`has_authority`](Self::has_authority), with `ROLE_` added unless it is there.
    pub fn has_role(&self, role: &str) -> bool {
        self.has_authority(&role_authority(role))
    }

    /// Whether the caller has not logged in.
    pub fn is_anonymous(&self) -> bool {
        self.given.login == Login::Anonymous
    }

    /// Whether the caller was remembered from an earlier visit.
    pub fn is_remembered(&self) -> bool {
        self.given.login == Login::Remembered
    }
}

impl fmt::Debug for Authentication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Authentication")
            .field("name", &self.given.name)
            .field("login", &self.given.login)
            .field("authorities", &self.given.authorities)
            .field("credentials", &self.given.credentials)
            .finish()
    }
}

/// Builds an [`Authentication`].
#[derive(Clone, Debug)]
#[must_use]
pub struct AuthenticationBuilder {
    name: String,
    login: Login,
    authorities: Vec<String>,
    credentials: Credentials,
    principal: Option<Principal>,
}

/// The application's user, who may hold secrets.
#[derive(Clone)]
struct Principal(Arc<dyn Any + Send + Sync>);

impl fmt::Debug for Principal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl AuthenticationBuilder {
    /// Replaces the name.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Attaches the application's own user, in place of any other. An anonymous caller takes none.
    pub fn principal(mut self, user: impl Any + Send + Sync) -> Self {
        self.principal = (self.login != Login::Anonymous).then(|| Principal(Arc::new(user)));
        self
    }

    /// Adds roles. Each is held with `ROLE_` before it; the prefix is not doubled.
    pub fn roles(mut self, roles: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let roles = roles.into_iter();
        self.authorities
            .extend(roles.map(|role| role_authority(role.as_ref()).into_owned()));
        self
    }

    /// Adds authorities, held as given.
    pub fn authorities(mut self, authorities: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let authorities = authorities.into_iter();
        self.authorities
            .extend(authorities.map(|name| name.as_ref().to_owned()));
        self
    }

    /// Marks a login that was remembered from an earlier visit, which `isFullyAuthenticated()`
    /// refuses.
    pub fn remembered(mut self, remembered: bool) -> Self {
        self.login = match (self.login, remembered) {
            (Login::Anonymous, _) => Login::Anonymous,
            (_, true) => Login::Remembered,
            (_, false) => Login::Full,
        };
        self
    }

    /// Replaces the credentials.
    pub fn credentials(mut self, credentials: Credentials) -> Self {
        self.credentials = credentials;
        self
    }

    /// Finishes the caller.
    pub fn build(mut self) -> Authentication {
        self.authorities.sort_unstable();
        self.authorities.dedup();
        Authentication {
            given: Arc::new(self),
            implied: None,
        }
    }
}

/// The authority under which `role` is held.
pub fn role_authority(role: &str) -> Cow<'_, str> {
    if role.starts_with(ROLE_PREFIX) {
        Cow::Borrowed(role)
    } else {
        Cow::Owned([ROLE_PREFIX, role].concat())
    }
}

/// How `who` logged in.
pub fn login_of(who: &Authentication) -> Login {
    who.given.login
}

/// `who`, also holding every role that its own include.
pub fn with_implied(mut who: Authentication, hierarchy: &Hierarchy) -> Authentication {
    let mut implied: Vec<String> = who
        .authorities()
        .flat_map(|held| hierarchy.included_by(held))
        .map(str::to_owned)
        .collect();
    implied.sort_unstable();
    implied.dedup();
    who.implied = (!implied.is_empty()).then(|| implied.into());
    who
}
