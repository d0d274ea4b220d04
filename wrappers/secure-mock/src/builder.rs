use std::collections::HashSet;

use secure_runtime::{Authentication, Credentials};
use secure_web::{Settings, SetupError};
use serde::Deserialize;

use crate::Mock;
use crate::page::PageSettings;
use crate::user::UserSettings;

const GENERIC_USER: &str = "genericUser";

/// Builds a [`Mock`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MockBuilder {
    users: Vec<Authentication>,
    page: PageSettings,
    allow_in_release: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    user: Vec<UserSettings>,
    login_page: PageSettings,
}

impl Table {
    fn users(&self) -> Vec<Authentication> {
        self.user.iter().map(UserSettings::authentication).collect()
    }
}

impl MockBuilder {
    /// Starts from the table `[wrapper.mock]`.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_settings(settings: &Settings) -> Result<Self, SetupError> {
        let table = settings.wrapper("mock", |table: &Table| check_names(&table.users()))?;
        Ok(Self {
            users: table.users(),
            page: table.login_page,
            allow_in_release: false,
        })
    }

    /// Adds a user.
    pub fn user(mut self, user: Authentication) -> Self {
        self.users.push(user);
        self
    }

    /// The full path of the login page: `/mockLogin` by default.
    pub fn login_path(mut self, path: impl Into<String>) -> Self {
        self.page.path = path.into();
        self
    }

    /// Lets the mock start in a release build, where anyone could then be any user.
    ///
    /// No settings file can do this, so that a file copied to production opens no door.
    pub fn allow_in_release(mut self, allow: bool) -> Self {
        self.allow_in_release = allow;
        self
    }

    /// Makes the wrapper.
    ///
    /// # Errors
    ///
    /// This is a release build that has not opted in, or a user's name is empty or taken.
    pub fn build(self) -> Result<Mock, SetupError> {
        if !cfg!(debug_assertions) && !self.allow_in_release {
            return Err(SetupError::new(
                "the mock lets anyone in as any user, so it does not start in a release build; \
                 use a real wrapper, or call .allow_in_release(true)",
            ));
        }
        check_names(&self.users)?;
        let generic = Credentials::new().with_full_name("Generic User");
        let generic = Authentication::builder(GENERIC_USER)
            .credentials(generic)
            .build();
        Ok(Mock {
            users: self
                .users
                .into_iter()
                .chain([generic])
                .map(complete)
                .collect(),
            page: self.page,
        })
    }
}

fn check_names(users: &[Authentication]) -> Result<(), SetupError> {
    let mut taken = HashSet::from(["", GENERIC_USER]);
    match users.iter().find(|user| !taken.insert(user.name())) {
        Some(user) => Err(SetupError::new(format!(
            "the mock user's name {:?} is empty or taken",
            user.name()
        ))),
        None => Ok(()),
    }
}

/// Fills in what a real provider always gives.
fn complete(user: Authentication) -> Authentication {
    let given = user.credentials();
    let credentials = (given.clone())
        .with_user_name(given.user_name().unwrap_or(user.name()))
        .with_validation_id(given.validation_id().unwrap_or(user.name()))
        .with_ends_provider_login(false);
    user.to_builder().credentials(credentials).build()
}
