use std::any::Any;
use std::fmt;
use std::sync::{Arc, LazyLock};

use crate::Credentials;
use crate::authority::{ANONYMOUS_ROLE, Authorities, Name};
use crate::hierarchy::Includers;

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
    /// The program's hierarchy, once a context has taken this caller.
    hierarchy: Option<&'static Includers>,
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
            authorities: Authorities::default(),
            credentials: None,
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
        static NONE: LazyLock<Credentials> = LazyLock::new(Credentials::new);
        self.given.credentials.as_deref().unwrap_or_else(|| &NONE)
    }

    /// The authorities that the caller was given, sorted, with roles under their `ROLE_` prefix.
    pub fn authorities(&self) -> impl ExactSizeIterator<Item = &str> {
        self.given.authorities.texts()
    }

    /// Whether the caller holds the authority of exactly this name.
    ///
    /// A caller taken from a `SecurityContext` also holds what the role hierarchy implies.
    #[must_use = "this refuses nothing by itself"]
    pub fn has_authority(&self, authority: &str) -> bool {
        self.holds(Name::of(authority))
    }

    /// As [`has_authority`](Self::has_authority), with `ROLE_` added unless it is there.
    #[must_use = "this refuses nothing by itself"]
    pub fn has_role(&self, role: &str) -> bool {
        self.holds(Name::of_role(role))
    }

    #[inline]
    fn holds(&self, name: Name<'_>) -> bool {
        let given = &self.given.authorities;
        given.contains(name) || self.hierarchy.is_some_and(|roles| roles.imply(given, name))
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
            .field("credentials", self.credentials())
            .finish()
    }
}

/// Builds an [`Authentication`].
#[derive(Clone, Debug)]
#[must_use]
pub struct AuthenticationBuilder {
    name: String,
    login: Login,
    authorities: Authorities,
    /// Boxed, since they are large and the builder is moved at each step.
    credentials: Option<Box<Credentials>>,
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
        self.authorities.add_roles(roles);
        self
    }

    /// Adds authorities, held as given.
    pub fn authorities(mut self, authorities: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.authorities.add_exactly(authorities);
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
        self.credentials = Some(Box::new(credentials));
        self
    }

    /// Finishes the caller.
    #[inline]
    pub fn build(self) -> Authentication {
        Authentication {
            given: Arc::new(self),
            hierarchy: None,
        }
    }
}

/// How `who` logged in.
#[inline]
pub fn login_of(who: &Authentication) -> Login {
    who.given.login
}

/// About how many bytes `who` holds, without what the application has attached.
pub fn weight_of(who: &Authentication) -> usize {
    let given = &*who.given;
    size_of_val(given)
        + given.name.capacity()
        + given.authorities.weight()
        + who.credentials().weight()
}

/// The authorities that `who` was given, in no order.
#[inline]
pub fn names_held_by(who: &Authentication) -> impl Iterator<Item = Name<'_>> {
    who.given.authorities.names()
}

/// Whether `who` was given one of `wanted`. The hierarchy is not asked.
pub fn is_given_any(who: &Authentication, wanted: &Authorities) -> bool {
    who.given.authorities.meets(wanted)
}

/// `who`, also holding every role that its own include.
#[inline]
pub fn with_implied(mut who: Authentication, hierarchy: &'static Includers) -> Authentication {
    who.hierarchy = Some(hierarchy);
    who
}
