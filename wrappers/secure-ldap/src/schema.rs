//! Where users and groups are in the directory, and what becomes of their attributes.

use std::collections::BTreeMap;

use ldap3::ldap_escape;
use secure_runtime::{Authentication, CertificateSubject, Credentials};
use secure_web::wrapper::AuthError;
use serde::Deserialize;

use crate::connection::Connection;
use crate::entry::{Entry, role_of};

const MAX_GROUPS: u16 = 5000;

/// The kind of server, which sets the default filters and attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[non_exhaustive]
pub enum Directory {
    /// `inetOrgPerson` entries, named by `uid`.
    #[default]
    #[serde(rename = "openldap")]
    OpenLdap,
    /// Enabled `user` entries, named by `sAMAccountName`.
    #[serde(rename = "active_directory")]
    ActiveDirectory,
}

/// How a user's groups are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Groups {
    /// From the user's `memberOf`: the default for Active Directory.
    MemberOf,
    /// By a search under the group base: the default for OpenLDAP.
    Search,
}

/// What is read from a user's entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Attribute {
    /// The principal.
    UserName,
    /// What tells an entry from a later one of the same name.
    Id,
    /// The given name.
    Name,
    /// The surname.
    Surname,
    /// The name to show.
    FullName,
    /// The position.
    Position,
    /// The tax or identity number, which has no default.
    Nif,
}

impl Directory {
    fn choose<T>(self, open_ldap: T, active_directory: T) -> T {
        match self {
            Self::OpenLdap => open_ldap,
            Self::ActiveDirectory => active_directory,
        }
    }

    pub(crate) fn user_filter(self, user_name: &str) -> String {
        // Bit 2 of userAccountControl marks a disabled account.
        let enabled = "(objectCategory=person)(objectClass=user)(!(userAccountControl:1.2.840.113556.1.4.803:=2))";
        format!(
            "(&{}({user_name}={{user}}))",
            self.choose("(objectClass=inetOrgPerson)", enabled)
        )
    }

    pub(crate) fn group_filter(self) -> &'static str {
        // The second has the matching rule that follows nested groups.
        self.choose(
            "(|(member={dn})(uniqueMember={dn})(memberUid={user}))",
            "(member:1.2.840.113556.1.4.1941:={dn})",
        )
    }

    pub(crate) fn groups(self) -> Groups {
        self.choose(Groups::Search, Groups::MemberOf)
    }

    pub(crate) fn attributes(self) -> BTreeMap<Attribute, String> {
        let names = [
            (Attribute::UserName, self.choose("uid", "sAMAccountName")),
            (Attribute::Id, self.choose("entryUUID", "objectGUID")),
            (Attribute::Name, "givenName"),
            (Attribute::Surname, "sn"),
            (Attribute::FullName, self.choose("cn", "displayName")),
            (Attribute::Position, "title"),
        ];
        names.map(|(field, name)| (field, name.to_owned())).into()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub user_base: String,
    pub user_filter: String,
    /// As written, and parsed. With none, nobody has roles.
    pub group_base: Option<(String, CertificateSubject)>,
    pub group_filter: String,
    pub groups: Groups,
    pub attributes: BTreeMap<Attribute, String>,
}

/// Puts the escaped values into a filter in one pass, so that neither is searched for the other's mark.
pub(crate) fn fill(filter: &str, user: &str, dn: &str) -> String {
    let pieces: Vec<_> = filter
        .split("{user}")
        .map(|piece| piece.replace("{dn}", &ldap_escape(dn)))
        .collect();
    pieces.join(&ldap_escape(user))
}

impl Schema {
    /// The one entry of this name. With two, a password could be tried on either, so there is none.
    pub async fn find_user(
        &self,
        connection: &mut Connection,
        name: &str,
    ) -> Result<Option<Entry>, AuthError> {
        let attributes = self
            .attributes
            .values()
            .map(String::as_str)
            .chain(["memberOf"])
            .collect();
        let found = connection
            .search(
                &self.user_base,
                &fill(&self.user_filter, name, ""),
                attributes,
                10,
            )
            .await?;
        Ok(<[Entry; 1]>::try_from(found).ok().map(|[only]| only))
    }

    /// The principal is the directory's spelling of the name, whatever the user typed.
    pub async fn caller(
        &self,
        connection: &mut Connection,
        entry: &Entry,
    ) -> Result<Authentication, AuthError> {
        let value = |field| {
            self.attributes
                .get(&field)
                .and_then(|name| entry.first(name))
        };
        let text = |field| value(field).unwrap_or_default();
        let name = value(Attribute::UserName).ok_or_else(|| {
            AuthError::unavailable("the user's entry lacks the `user_name` attribute")
        })?;
        let roles = self.roles(connection, entry, name).await?;
        let credentials = Credentials::new()
            .with_user_name(name)
            .with_name(text(Attribute::Name))
            .with_surname(text(Attribute::Surname))
            .with_full_name(text(Attribute::FullName))
            .with_position(text(Attribute::Position))
            .with_nif(text(Attribute::Nif))
            .with_validation_id(value(Attribute::Id).unwrap_or(&entry.dn))
            .with_profiles(&roles);
        Ok(Authentication::builder(name)
            .roles(roles)
            .credentials(credentials)
            .build())
    }

    async fn roles(
        &self,
        connection: &mut Connection,
        entry: &Entry,
        name: &str,
    ) -> Result<Vec<String>, AuthError> {
        let Some((base, parsed_base)) = &self.group_base else {
            return Ok(Vec::new());
        };
        let groups = match self.groups {
            Groups::MemberOf => entry.member_of()?.to_vec(),
            Groups::Search => {
                // `1.1` asks for no attributes.
                let found = connection
                    .search(
                        base,
                        &fill(&self.group_filter, name, &entry.dn),
                        vec!["1.1"],
                        MAX_GROUPS,
                    )
                    .await?;
                found.into_iter().map(|group| group.dn).collect()
            }
        };
        if groups.len() > MAX_GROUPS.into() {
            return Err(AuthError::unavailable(format!(
                "the user is in more than {MAX_GROUPS} groups"
            )));
        }
        groups
            .iter()
            .filter_map(|group| role_of(group, parsed_base).transpose())
            .collect()
    }
}
