use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use secure_web::__private::wrappers::{Timeout, checked_url};
use secure_web::{Settings, SetupError};
use serde::Deserialize;

use crate::address::Address;
use crate::dn::Dn;
use crate::groups::GroupSource;
use crate::page::PageSettings;
use crate::pool::Pool;
use crate::schema::fill;
use crate::throttle::Throttle;
use crate::users::Users;
use crate::{Attribute, Directory, GroupScope, Groups, Ldap, LoginMethod};

/// Builds an [`Ldap`].
#[derive(Clone, Default)]
#[must_use]
pub struct LdapBuilder {
    table: Table,
    bind_password: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    url: String,
    start_tls: bool,
    ca_file: Option<PathBuf>,
    allow_plain: bool,
    timeout: Timeout,
    bind_dn: String,
    bind_password_env: Option<String>,
    directory: Directory,
    domain: Option<String>,
    user_base: String,
    user_filter: Option<String>,
    group_base: Option<String>,
    group_scope: Option<GroupScope>,
    group_filter: Option<String>,
    groups: Option<Groups>,
    attributes: BTreeMap<Attribute, String>,
    login_method: LoginMethod,
    login_page: PageSettings,
}

/// As written, and parsed.
fn base(setting: &str, dn: &str) -> Result<(String, Dn), SetupError> {
    match dn.parse() {
        Ok(parsed) if !dn.trim().is_empty() => Ok((dn.to_owned(), parsed)),
        _ => Err(SetupError::new(format!(
            "`{setting}` must be a DN, such as \"ou=people,dc=example\""
        ))),
    }
}

impl Table {
    fn users(&self) -> Result<Users, SetupError> {
        self.check_filters()?;
        let (base, parsed) = base("user_base", &self.user_base)?;
        if (self.domain.as_ref())
            .is_some_and(|domain| domain.is_empty() || domain.contains(['\\', '@']))
        {
            return Err(SetupError::new(
                "`domain` must be the domain's name alone, such as \"CORP\"",
            ));
        }
        let mut attributes = self.directory.attributes();
        attributes.extend(self.attributes.clone());
        let filter = || {
            self.directory
                .user_filter(&attributes[&Attribute::UserName])
        };
        Ok(Users {
            base,
            filter: self.user_filter.clone().unwrap_or_else(filter),
            domain: self.domain.clone(),
            dns_domain: (self.directory == Directory::ActiveDirectory).then(|| parsed.dns_domain()),
            attributes,
            needs_id: self.attributes.contains_key(&Attribute::Id),
            groups: self.groups()?,
        })
    }

    fn groups(&self) -> Result<Option<GroupSource>, SetupError> {
        let Some(group_base) = &self.group_base else {
            return match (self.groups, &self.group_filter, self.group_scope) {
                (None, None, None) => Ok(None),
                _ => Err(SetupError::new(
                    "`groups`, `group_filter` and `group_scope` need `group_base`",
                )),
            };
        };
        self.warn_of_idle_group_filter();
        let searches = self.group_filter.as_ref().map(|_| Groups::Search);
        let filter = self
            .group_filter
            .as_deref()
            .unwrap_or(self.directory.group_filter());
        Ok(Some(GroupSource {
            base: base("group_base", group_base)?,
            scope: self.group_scope.unwrap_or_default(),
            method: self.groups.or(searches).unwrap_or(self.directory.groups()),
            filter: filter.to_owned(),
        }))
    }

    /// A filter that does not name the user would give everyone one entry, or every group.
    fn check_filters(&self) -> Result<(), SetupError> {
        for (setting, filter, marks) in [
            ("user_filter", &self.user_filter, &["{user}"][..]),
            ("group_filter", &self.group_filter, &["{user}", "{dn}"]),
        ] {
            if let Some(filter) = filter
                && (!marks.iter().any(|mark| filter.contains(mark))
                    || ldap3::parse_filter(fill(filter, "a", "a")).is_err())
            {
                return Err(SetupError::new(format!(
                    "`{setting}` must be an LDAP filter with {} in it",
                    marks.join(" or ")
                )));
            }
        }
        Ok(())
    }

    /// A correct program can look the same, so these do not stop the start.
    fn warn_of_idle_group_filter(&self) {
        let Some(filter) = &self.group_filter else {
            return;
        };
        let crossed = [
            "(member={user})",
            "(uniquemember={user})",
            "(memberuid={dn})",
        ];
        let rest = crossed
            .iter()
            .fold(filter.to_ascii_lowercase(), |rest, term| {
                rest.replace(term, "")
            });
        if self.groups == Some(Groups::MemberOf) {
            tracing::warn!(target: "secure::verify", "`group_filter` is not used, since `groups` is \"member_of\"");
        } else if !rest.contains('{') {
            tracing::warn!(
                target: "secure::verify",
                "`group_filter` may find nothing: `member` and `uniqueMember` take {{dn}}, and `memberUid` takes {{user}}"
            );
        }
    }
}

impl LdapBuilder {
    /// Starts from the table `[wrapper.ldap]`. The service account's password is not in the file: it
    /// comes from the environment variable that `bind_password_env` names.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake, or that variable is not set.
    pub fn from_settings(settings: &Settings) -> Result<Self, SetupError> {
        Self::from_table(settings, "ldap")
    }

    /// Starts from the table `[wrapper.<name>]`, for a further directory.
    ///
    /// # Errors
    ///
    /// As [`from_settings`](Self::from_settings).
    pub fn from_table(settings: &Settings, name: &str) -> Result<Self, SetupError> {
        let password = |table: &Table| {
            let read = |name| {
                std::env::var(name).map_err(|_| {
                    SetupError::new(format!("the environment variable {name} is not set"))
                })
            };
            table.bind_password_env.as_ref().map(read).transpose()
        };
        let table = settings.wrapper(name, |table: &Table| {
            table.check_filters().and(password(table)).map(drop)
        })?;
        Ok(Self {
            bind_password: password(&table)?,
            table,
        })
    }

    /// The server: `ldaps://host`, or `ldap://host` with [`start_tls`](Self::start_tls).
    pub fn url(mut self, url: impl Into<String>) -> Self {
        self.table.url = url.into();
        self
    }

    /// Upgrades an `ldap://` connection to TLS before anything else is sent.
    pub fn start_tls(mut self, start_tls: bool) -> Self {
        self.table.start_tls = start_tls;
        self
    }

    /// Trusts the authorities in this PEM file, and not the system's.
    pub fn ca_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.table.ca_file = Some(path.into());
        self
    }

    /// Allows a connection without TLS to another machine.
    pub fn allow_plain(mut self, allow: bool) -> Self {
        self.table.allow_plain = allow;
        self
    }

    /// How long connecting, and each operation, may take: 4 s by default.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.table.timeout.0 = timeout;
        self
    }

    /// The account that searches. By default the search is anonymous.
    pub fn service_account(mut self, dn: impl Into<String>, password: impl Into<String>) -> Self {
        self.table.bind_dn = dn.into();
        self.bind_password = Some(password.into());
        self
    }

    /// The kind of server: OpenLDAP by default.
    pub fn directory(mut self, directory: Directory) -> Self {
        self.table.directory = directory;
        self
    }

    /// Lets users type `DOMAIN\user` for `user`, with this domain in any case.
    pub fn domain(mut self, domain: impl Into<String>) -> Self {
        self.table.domain = Some(domain.into());
        self
    }

    /// The DN under which users are searched for.
    pub fn user_base(mut self, dn: impl Into<String>) -> Self {
        self.table.user_base = dn.into();
        self
    }

    /// The filter that finds a user. `{user}` stands for the name that they typed.
    pub fn user_filter(mut self, filter: impl Into<String>) -> Self {
        self.table.user_filter = Some(filter.into());
        self
    }

    /// The DN under which groups count as roles. Without one, nobody has roles.
    pub fn group_base(mut self, dn: impl Into<String>) -> Self {
        self.table.group_base = Some(dn.into());
        self
    }

    /// Whether groups in sub-units of the group base are roles, as they are by default.
    pub fn group_scope(mut self, scope: GroupScope) -> Self {
        self.table.group_scope = Some(scope);
        self
    }

    /// The filter of a group search. `{dn}` stands for the user's DN, and `{user}` for their name.
    pub fn group_filter(mut self, filter: impl Into<String>) -> Self {
        self.table.group_filter = Some(filter.into());
        self
    }

    /// How groups are found.
    pub fn groups(mut self, groups: Groups) -> Self {
        self.table.groups = Some(groups);
        self
    }

    /// Reads `field` from the attribute `name`.
    pub fn attribute(mut self, field: Attribute, name: impl Into<String>) -> Self {
        self.table.attributes.insert(field, name.into());
        self
    }

    /// How users give their password: on a form by default.
    pub fn login_method(mut self, method: LoginMethod) -> Self {
        self.table.login_method = method;
        self
    }

    /// The full path of the login page: `/login` by default.
    pub fn login_path(mut self, path: impl Into<String>) -> Self {
        self.table.login_page.path = path.into();
        self
    }

    /// Makes the wrapper. It does not call the directory yet.
    ///
    /// # Errors
    ///
    /// A setting is missing or bad, passwords would travel in the clear, or `ca_file` cannot be read.
    pub fn build(self) -> Result<Ldap, SetupError> {
        let table = self.table;
        let may_start_plain = table.start_tls || table.allow_plain;
        let url = checked_url("url", &table.url, "ldap", may_start_plain)?;
        let bind_password = self.bind_password.unwrap_or_default();
        if table.bind_dn.is_empty() != bind_password.is_empty() {
            return Err(SetupError::new(
                "the LDAP service account needs both `bind_dn` and a password",
            ));
        }
        let timeout = table.timeout.0;
        let address = Address::new(&url, table.start_tls, table.ca_file.as_deref(), timeout)?;
        Ok(Ldap {
            users: table.users()?,
            pool: Arc::new(Pool::new(address, table.bind_dn, bind_password)),
            throttle: Throttle::new(),
            method: table.login_method,
            page: table.login_page,
        })
    }
}

impl fmt::Debug for LdapBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LdapBuilder")
            .field("user_base", &self.table.user_base)
            .finish_non_exhaustive()
    }
}
