use std::collections::HashMap;

use base64::prelude::*;
use ldap3::SearchEntry;
use secure_runtime::CertificateSubject;
use secure_web::wrapper::AuthError;

/// A directory entry. Attributes' names are in lower case, and binary values in Base64.
pub(crate) struct Entry {
    pub dn: String,
    attributes: HashMap<String, Vec<String>>,
}

impl From<SearchEntry> for Entry {
    fn from(entry: SearchEntry) -> Self {
        let encode = |values: Vec<Vec<u8>>| {
            values
                .iter()
                .map(|value| BASE64_STANDARD.encode(value))
                .collect()
        };
        let binary = entry
            .bin_attrs
            .into_iter()
            .map(|(name, values)| (name, encode(values)));
        let attributes = entry.attrs.into_iter().chain(binary);
        Self {
            dn: entry.dn,
            attributes: attributes
                .map(|(name, values)| (name.to_lowercase(), values))
                .collect(),
        }
    }
}

impl Entry {
    pub fn first(&self, attribute: &str) -> Option<&str> {
        self.attributes
            .get(&attribute.to_lowercase())?
            .first()
            .map(String::as_str)
    }

    pub fn member_of(&self) -> Result<&[String], AuthError> {
        // Active Directory sends a long list in ranges, of which this is only the first.
        if self
            .attributes
            .keys()
            .any(|name| name.starts_with("memberof;"))
        {
            return Err(AuthError::unavailable(
                "the user's memberOf is cut short; set `groups` to \"search\"",
            ));
        }
        Ok(self.attributes.get("memberof").map_or(&[], Vec::as_slice))
    }
}

/// The value that names `group`, if it lies under `base`. Whoever can make a group elsewhere in
/// the directory must not be able to make a role.
pub(crate) fn role_of(group: &str, base: &CertificateSubject) -> Result<Option<String>, AuthError> {
    // `cn=ADMIN+ou=groups` is one name, not a group in `ou=groups`, but would be read like one.
    if group.replace("\\\\", "").replace("\\+", "").contains('+') {
        return Ok(None);
    }
    let group: CertificateSubject = group.parse().map_err(AuthError::unavailable)?;
    let lower = |name: &CertificateSubject| {
        Vec::from_iter(
            name.iter()
                .map(|(key, value)| (key.to_owned(), value.to_lowercase())),
        )
    };
    let is_under = lower(&group).ends_with(&lower(base));
    Ok(group
        .iter()
        .next()
        .filter(|_| is_under)
        .map(|(_, name)| name.to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn active_directorys_spellings_are_read_and_a_partial_list_is_refused() {
        let entry = |member_of: &str| {
            Entry::from(SearchEntry {
                dn: String::new(),
                attrs: [(
                    member_of.to_owned(),
                    vec![r"CN=Sales\, North,OU=Groups,DC=corp".to_owned()],
                )]
                .into(),
                bin_attrs: [("objectGUID".to_owned(), vec![vec![0xff, 0]])].into(),
            })
        };
        let whole = entry("memberOf");
        let role =
            |base: &str| role_of(&whole.member_of().unwrap()[0], &base.parse().unwrap()).unwrap();
        assert_eq!(
            (
                role("ou=groups, dc=CORP").as_deref(),
                role("ou=roups,dc=corp")
            ),
            (Some("Sales, North"), None)
        );
        assert_eq!(
            role_of("cn=A+ou=groups", &"ou=groups".parse().unwrap()).unwrap(),
            None
        );
        assert_eq!(whole.first("objectGuid"), Some("/wA="));
        assert!(entry("memberOf;range=0-1499").member_of().is_err());
    }
}
