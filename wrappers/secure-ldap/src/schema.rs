//! How each kind of directory names things.

use std::collections::BTreeMap;

use ldap3::ldap_escape;
use serde::Deserialize;

/// The kind of server, which sets the default filters and attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[non_exhaustive]
pub enum Directory {
    /// `inetOrgPerson` entries, named by `uid`.
    #[default]
    #[serde(rename = "openldap")]
    OpenLdap,
    /// Enabled `user` entries, named by `sAMAccountName`, and found by `userPrincipalName` too.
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

/// Which groups under the group base are roles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GroupScope {
    /// Only those directly under it.
    One,
    /// Those at any depth. Whoever can make `cn=ADMIN` in a sub-unit can then give that role.
    #[default]
    #[serde(alias = "subtree")]
    Sub,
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
        let named = format!("({user_name}={{user}})");
        let principal_name = "(&(userPrincipalName={user})(userPrincipalName=*@*))";
        self.choose(
            format!("(&(objectClass=inetOrgPerson){named})"),
            format!("(&{enabled}(|{named}{principal_name}))"),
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

/// Puts the escaped values into a filter in one pass, so that neither is searched for the other's mark.
pub(crate) fn fill(filter: &str, user: &str, dn: &str) -> String {
    let pieces: Vec<_> = filter
        .split("{user}")
        .map(|piece| piece.replace("{dn}", &ldap_escape(dn)))
        .collect();
    pieces.join(&ldap_escape(user))
}
