//! Finds a user, and makes a caller of their entry.

use std::collections::BTreeMap;

use ldap3::ldap_escape;
use secure_runtime::{Authentication, Credentials};
use secure_web::wrapper::AuthError;

use crate::account::{self, log_refusal};
use crate::dn::Dn;
use crate::entry::Entry;
use crate::groups::GroupSource;
use crate::pool::Lease;
use crate::request::{Scope, Search};
use crate::schema::{Attribute, fill};

#[derive(Clone, Debug)]
pub(crate) struct Users {
    pub base: String,
    pub filter: String,
    /// The `domain` setting.
    pub domain: Option<String>,
    /// The domain in which every Active Directory user has `name@domain`, whatever their entry says.
    pub dns_domain: Option<String>,
    pub attributes: BTreeMap<Attribute, String>,
    /// Whether the application chose the `id` attribute, so that the DN must not stand in for it.
    pub needs_id: bool,
    /// With none, nobody has roles.
    pub groups: Option<GroupSource>,
}

impl Users {
    /// `name` without a domain, if that is this directory's.
    pub fn bare<'a>(&self, name: &'a str) -> &'a str {
        let is = |ours: &Option<String>, typed: &str| {
            ours.as_ref()
                .is_some_and(|ours| ours.to_lowercase() == typed.to_lowercase())
        };
        let bare = match (name.split_once('\\'), name.split_once('@')) {
            (Some((domain, bare)), None) if is(&self.domain, domain) => bare,
            (None, Some((bare, domain)))
                if is(&self.domain, domain) || is(&self.dns_domain, domain) =>
            {
                bare
            }
            _ => name,
        };
        if bare.is_empty() || bare.contains('\\') {
            name
        } else {
            bare
        }
    }

    fn search<'a>(&'a self, filter: &'a str, attributes: &'a [&'a str]) -> Search<'a> {
        Search {
            base: &self.base,
            scope: Scope::Subtree,
            filter,
            attributes,
            limit: 10,
        }
    }

    /// The one entry of this name. With two, a password could be tried on either, so there is none.
    pub async fn find(&self, lease: &mut Lease, name: &str) -> Result<Option<Entry>, AuthError> {
        let own = self
            .attributes
            .values()
            .map(String::as_str)
            .chain(account::attributes());
        let attributes =
            Vec::from_iter(own.chain(self.groups.iter().flat_map(GroupSource::attributes)));
        let mut named = async |name| {
            let filter = fill(&self.filter, name, "");
            lease.entries(&self.search(&filter, &attributes)).await
        };
        let (mut found, bare) = (named(name).await?, self.bare(name));
        if found.is_empty() && bare != name {
            found = named(bare).await?;
        }
        if let [first, _, ..] = &found[..] {
            log_refusal(&first.dn, "another entry answers to the same name");
            return Ok(None);
        }
        Ok(found.pop())
    }

    /// The directory's spelling of the name, whatever was `typed`, if it is this entry's alone.
    async fn principal(
        &self,
        lease: &mut Lease,
        entry: &Entry,
        typed: &str,
    ) -> Result<Option<String>, AuthError> {
        let attribute = &self.attributes[&Attribute::UserName];
        let name = match &Vec::from_iter(entry.all(attribute))[..] {
            [] => {
                return Err(AuthError::unavailable(
                    "the user's entry lacks the `user_name` attribute",
                ));
            }
            [only] => only.to_string(),
            // Their order means nothing, and the user may have added one.
            _ => match entry
                .dn
                .parse()
                .ok()
                .as_ref()
                .and_then(|dn: &Dn| dn.value_of(attribute))
            {
                Some(own) => own.to_owned(),
                None => {
                    log_refusal(
                        &entry.dn,
                        "it has several user names, and none is in its DN",
                    );
                    return Ok(None);
                }
            },
        };
        // A search for this very name has shown already that nobody else answers to it.
        let by_name = format!("({attribute}={{user}})").to_ascii_lowercase();
        if !(name.eq_ignore_ascii_case(typed)
            && self.filter.to_ascii_lowercase().contains(&by_name))
        {
            let filter = format!("({attribute}={})", ldap_escape(&name));
            let namesakes = lease.entries(&self.search(&filter, &[])).await?;
            if namesakes.iter().any(|other| other.dn != entry.dn) {
                log_refusal(&entry.dn, "another entry has its user name");
                return Ok(None);
            }
        }
        Ok(Some(name))
    }

    /// `None` if the account may not be used.
    pub async fn caller(
        &self,
        lease: &mut Lease,
        entry: &Entry,
        typed: &str,
    ) -> Result<Option<Authentication>, AuthError> {
        if let Some(attribute) = account::bar(entry)? {
            log_refusal(&entry.dn, attribute);
            return Ok(None);
        }
        let Some(name) = self.principal(lease, entry, typed).await? else {
            return Ok(None);
        };
        let roles = match &self.groups {
            Some(groups) => {
                let names = Vec::from_iter(entry.all(&self.attributes[&Attribute::UserName]));
                groups.roles(lease, entry, &name, &names).await?
            }
            None => Vec::new(),
        };
        let value = |field| {
            self.attributes
                .get(&field)
                .and_then(|name| entry.first(name))
        };
        if self.needs_id && value(Attribute::Id).is_none() {
            return Err(AuthError::unavailable(
                "the user's entry lacks the `id` attribute",
            ));
        }
        let text = |field| value(field).unwrap_or_default();
        let credentials = Credentials::new()
            .with_user_name(&name)
            .with_name(text(Attribute::Name))
            .with_surname(text(Attribute::Surname))
            .with_full_name(text(Attribute::FullName))
            .with_position(text(Attribute::Position))
            .with_nif(text(Attribute::Nif))
            .with_validation_id(value(Attribute::Id).as_deref().unwrap_or(&entry.dn))
            .with_profiles(&roles);
        Ok(Some(
            Authentication::builder(name)
                .roles(roles)
                .credentials(credentials)
                .build(),
        ))
    }
}
