//! What tokens call their issuer: one name, or one for each tenant of a multi-tenant issuer.

use secure_web::SetupError;

use crate::payload::Payload;
use crate::refusal::{Fault, invalid};

/// Stands for the tenant, as in Entra's discovery document.
pub(crate) const TENANT: &str = "{tenantid}";

#[derive(Clone)]
pub(crate) struct IssuerName {
    pub pattern: String,
    tenants: Vec<String>,
}

impl IssuerName {
    pub fn new(pattern: &str, tenants: &[String]) -> Result<Self, SetupError> {
        let is_id = |id: &String| {
            let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-';
            let is_alias = ["common", "organizations", "consumers"].contains(&id.as_str());
            !id.is_empty() && id.chars().all(is_plain) && !is_alias
        };
        let mistake = match (
            pattern.contains(TENANT),
            tenants.iter().find(|id| !is_id(id)),
        ) {
            (true, _) if tenants.is_empty() => format!(
                "`issuer` has `{TENANT}`, and anyone can make a tenant; list the ids of those that may log in under `tenants`"
            ),
            (false, _) if !tenants.is_empty() => {
                format!("`tenants` needs `{TENANT}` in `issuer`, in the place of a tenant's id")
            }
            (_, Some(other)) => {
                format!("`tenants` has {other:?}, which is not a tenant's id, as `tid` has it")
            }
            _ => {
                let (pattern, tenants) = (pattern.to_owned(), tenants.to_vec());
                return Ok(Self { pattern, tenants });
            }
        };
        Err(SetupError::new(mistake))
    }

    pub fn has_tenants(&self) -> bool {
        !self.tenants.is_empty()
    }

    /// What `iss` has in the place of the tenant, whether or not that one is allowed.
    fn tenant_in<'a>(&self, iss: &'a str) -> Option<&'a str> {
        let (before, after) = self.pattern.split_once(TENANT)?;
        iss.strip_prefix(before)?.strip_suffix(after)
    }

    fn allows(&self, tenant: &str) -> bool {
        (self.tenants.iter()).any(|id| id.eq_ignore_ascii_case(tenant))
    }

    /// Whether `iss` is this issuer, or one of its allowed tenants.
    pub fn matches(&self, iss: &str) -> bool {
        (self.tenant_in(iss)).map_or(iss == self.pattern, |id| self.allows(id))
    }

    /// The tenant that a token is from, or `None` if the issuer has none. It must be an allowed one.
    pub fn tenant_of<'a>(&self, token: &'a Payload) -> Result<Option<&'a str>, Fault> {
        let iss = token.text("iss");
        match self.tenant_in(iss) {
            None if iss == self.pattern => Ok(None),
            None => Err(invalid("The token is from another issuer")),
            Some(id) if id != token.text("tid") => {
                Err(invalid("The token's tid is not that of its iss"))
            }
            Some(id) if self.allows(id) => Ok(Some(id)),
            Some(_) => Err(Fault::Unwanted(
                "The token's tenant is not among the tenants".to_owned(),
            )),
        }
    }
}
