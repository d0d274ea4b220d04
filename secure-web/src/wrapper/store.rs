use std::any::Any;
use std::fmt;

use async_trait::async_trait;

use super::BoxError;

/// The application's own record of positions and roles, for users whom a provider only identifies.
#[async_trait]
pub trait UserStore: Send + Sync + 'static {
    /// What the store has for `user`: an empty [`StoredUser`] if it has nothing.
    ///
    /// # Errors
    ///
    /// The store could not give a whole answer. The request gets 503, and the error is logged.
    async fn lookup(&self, user: &UserQuery<'_>) -> Result<StoredUser, BoxError>;
}

/// Whom a [`UserStore`] is asked about. `Debug` hides all but the name.
#[derive(Clone, Copy)]
#[must_use]
pub struct UserQuery<'a> {
    user_name: &'a str,
    dni: Option<&'a str>,
    document: Option<&'a (dyn Any + Send + Sync)>,
}

impl<'a> UserQuery<'a> {
    /// A query for this name and identity number.
    pub fn new(user_name: &'a str, dni: Option<&'a str>) -> Self {
        Self {
            user_name,
            dni,
            document: None,
        }
    }

    /// Attaches the provider's own document about the login.
    pub fn with_document(mut self, document: &'a (dyn Any + Send + Sync)) -> Self {
        self.document = Some(document);
        self
    }

    /// The user's name. Two people may share one.
    pub fn user_name(&self) -> &'a str {
        self.user_name
    }

    /// The user's identity number, if the provider has one.
    pub fn dni(&self) -> Option<&'a str> {
        self.dni
    }

    /// The provider's document, if it is a `T`.
    pub fn document<T: Any>(&self) -> Option<&'a T> {
        self.document?.downcast_ref()
    }
}

impl fmt::Debug for UserQuery<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UserQuery")
            .field("user_name", &self.user_name)
            .finish_non_exhaustive()
    }
}

/// What a [`UserStore`] has for a user.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct StoredUser {
    position: Option<String>,
    roles: Vec<String>,
}

impl StoredUser {
    /// No position and no roles.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the position.
    pub fn with_position(mut self, position: impl Into<String>) -> Self {
        self.position = Some(position.into());
        self
    }

    /// Adds roles.
    pub fn with_roles(mut self, roles: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.roles.extend(roles.into_iter().map(Into::into));
        self
    }

    /// The position.
    pub fn position(&self) -> Option<&str> {
        self.position.as_deref()
    }

    /// The roles.
    pub fn roles(&self) -> &[String] {
        &self.roles
    }
}
