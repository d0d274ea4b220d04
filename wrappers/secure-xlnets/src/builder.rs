use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use secure_web::__private::wrappers::{Timeout, checked_url};
use secure_web::wrapper::{BoxError, ProviderUrl, UserStore};
use secure_web::{Settings, SetupError};
use serde::Deserialize;

use crate::gateway::Gateway;
use crate::{
    AnonymousCredentials, ExtraApplications, Operation, SessionDocument, Xlnets, XlnetsApi,
};

/// Builds an [`Xlnets`].
#[derive(Clone, Default)]
#[must_use]
pub struct XlnetsBuilder {
    table: Table,
    api: Option<Arc<dyn XlnetsApi>>,
    more_applications: Option<Arc<ExtraApplications>>,
    store: Option<Arc<dyn UserStore>>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    application: Option<String>,
    login_url: Option<String>,
    gateway_url: Option<String>,
    session_url: Option<String>,
    security_item_url: Option<String>,
    person_url: Option<String>,
    destroy_url: Option<String>,
    allow_plain: bool,
    timeout: Timeout,
    extra_applications: Codes,
    use_xlnet_profiles: bool,
    anonymous_credentials: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "OneOrMany")]
struct Codes(Vec<String>);

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected an application's code, or a list of them"
)]
enum OneOrMany {
    One(String),
    Many(Vec<String>),
}

impl From<OneOrMany> for Codes {
    fn from(codes: OneOrMany) -> Self {
        match codes {
            OneOrMany::One(code) => Self(vec![code]),
            OneOrMany::Many(codes) => Self(codes),
        }
    }
}

impl Table {
    fn url(&self, setting: &str, url: &str) -> Result<ProviderUrl, SetupError> {
        checked_url(setting, url, "http", self.allow_plain)
    }

    fn operation_url(&self, operation: Operation) -> Result<Option<ProviderUrl>, SetupError> {
        let (setting, own) = match operation {
            Operation::Session => ("session_url", &self.session_url),
            Operation::SecurityItem => ("security_item_url", &self.security_item_url),
            Operation::Person => ("person_url", &self.person_url),
            Operation::Destroy => ("destroy_url", &self.destroy_url),
        };
        let under = |base: &String| {
            self.url(
                "gateway_url",
                &format!("{}/{operation}", base.trim_end_matches('/')),
            )
        };
        let own = own.as_ref().map(|url| self.url(setting, url));
        own.or_else(|| self.gateway_url.as_ref().map(under))
            .transpose()
    }

    /// Checks what is there. What is missing may yet come from the program.
    fn check(&self) -> Result<(), SetupError> {
        if self
            .application
            .iter()
            .chain(&self.extra_applications.0)
            .any(|code| code.trim().is_empty())
        {
            return Err(SetupError::new("an XLNets application's code is empty"));
        }
        self.login_url
            .iter()
            .try_for_each(|url| self.url("login_url", url).map(drop))?;
        Operation::ALL
            .into_iter()
            .try_for_each(|operation| self.operation_url(operation).map(drop))
    }
}

impl XlnetsBuilder {
    /// Starts from the table `[wrapper.xlnets]`.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_settings(settings: &Settings) -> Result<Self, SetupError> {
        let table = settings.wrapper("xlnets", Table::check)?;
        Ok(Self {
            table,
            ..Self::default()
        })
    }

    /// The application's own code, such as `X21A`.
    pub fn application(mut self, code: impl Into<String>) -> Self {
        self.table.application = Some(code.into());
        self
    }

    /// XLNets' login page.
    pub fn login_url(mut self, url: impl Into<String>) -> Self {
        self.table.login_url = Some(url.into());
        self
    }

    /// The gateway, under which each [`Operation`] has its path.
    pub fn gateway_url(mut self, url: impl Into<String>) -> Self {
        self.table.gateway_url = Some(url.into());
        self
    }

    /// The URL of one operation, in place of that under the gateway's.
    pub fn operation_url(mut self, operation: Operation, url: impl Into<String>) -> Self {
        *match operation {
            Operation::Session => &mut self.table.session_url,
            Operation::SecurityItem => &mut self.table.security_item_url,
            Operation::Person => &mut self.table.person_url,
            Operation::Destroy => &mut self.table.destroy_url,
        } = Some(url.into());
        self
    }

    /// Allows URLs without TLS to other machines.
    pub fn allow_plain(mut self, allow: bool) -> Self {
        self.table.allow_plain = allow;
        self
    }

    /// How long one call to the gateway may take: 4 s by default.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.table.timeout.0 = timeout;
        self
    }

    /// Reaches XLNets through `api`, and not through a gateway.
    pub fn api(mut self, api: impl XlnetsApi) -> Self {
        self.api = Some(Arc::new(api));
        self
    }

    /// Adds the instances of these applications (UDA's `alternativeOriginCredentialsApp`).
    pub fn extra_applications(
        mut self,
        codes: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.table
            .extra_applications
            .0
            .extend(codes.into_iter().map(Into::into));
        self
    }

    /// Adds the instances of the applications that `codes` names for each session.
    pub fn extra_applications_with(
        mut self,
        codes: impl Fn(&SessionDocument) -> Result<Vec<String>, BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.more_applications = Some(Arc::new(codes));
        self
    }

    /// Whether a member of staff's `n38perfiles` become roles too. By default they do not.
    pub fn use_xlnet_profiles(mut self, use_them: bool) -> Self {
        self.table.use_xlnet_profiles = use_them;
        self
    }

    /// Sets one key of the [`AnonymousCredentials`].
    pub fn anonymous_credential(
        mut self,
        key: impl Into<String>,
        value: impl Into<String>,
    ) -> Self {
        self.table
            .anonymous_credentials
            .insert(key.into(), value.into());
        self
    }

    /// Takes citizens' positions and everyone's further roles from `store` (UDA's
    /// `alternativeStorageUserCredentials`). Its query's document is the [`SessionDocument`].
    pub fn store(mut self, store: impl UserStore) -> Self {
        self.store = Some(Arc::new(store));
        self
    }

    /// Makes the wrapper. It does not call XLNets yet.
    ///
    /// # Errors
    ///
    /// A setting is missing, or a URL is bad or has no TLS.
    pub fn build(self) -> Result<Xlnets, SetupError> {
        let table = self.table;
        table.check()?;
        let missing = |setting| SetupError::new(format!("the XLNets wrapper needs `{setting}`"));
        let api = match self.api {
            Some(api) => api,
            None => {
                let urls = Operation::ALL.into_iter().map(|operation| {
                    table
                        .operation_url(operation)?
                        .ok_or(missing("gateway_url"))
                });
                let timeout = table.timeout.0;
                Arc::new(Gateway::new(urls.collect::<Result<_, _>>()?, timeout)?)
            }
        };
        let own = table.application.ok_or(missing("application"))?;
        Ok(Xlnets {
            api,
            login_url: table.login_url.ok_or(missing("login_url"))?,
            applications: [own]
                .into_iter()
                .chain(table.extra_applications.0)
                .collect(),
            more_applications: self.more_applications,
            use_xlnet_profiles: table.use_xlnet_profiles,
            anonymous: AnonymousCredentials::new(table.anonymous_credentials),
            store: self.store,
            cookie_domain: Arc::default(),
        })
    }
}

impl fmt::Debug for XlnetsBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("XlnetsBuilder")
            .field("settings", &self.table)
            .finish_non_exhaustive()
    }
}
