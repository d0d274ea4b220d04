use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use http::HeaderName;
use secure_runtime::IpRange;
use secure_web::wrapper::UserStore;
use secure_web::{Settings, SetupError};
use serde::Deserialize;

use crate::{Field, Proxy};

/// Builds a [`Proxy`].
#[derive(Clone, Default)]
#[must_use]
pub struct ProxyBuilder {
    table: Table,
    /// They stand in for a list of its own.
    layers_proxies: Vec<IpRange>,
    store: Option<Arc<dyn UserStore>>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    trusted_proxies: Option<Vec<String>>,
    headers: BTreeMap<Field, String>,
    group_separator: Option<char>,
    strip_realms: Vec<String>,
    login_url: Option<String>,
    return_parameter: Option<String>,
    logout_url: Option<String>,
}

impl Table {
    fn proxies(&self) -> Result<Vec<IpRange>, SetupError> {
        let range = |text: &String| match text.parse::<IpRange>() {
            Ok(range) if range.prefix_len() == 0 => Err(format!(
                "{text:?} is every address, so anyone could name any user"
            )),
            parsed => parsed.map_err(|cause| cause.to_string()),
        };
        let ranges: Result<_, _> = self.trusted_proxies.iter().flatten().map(range).collect();
        ranges.map_err(|cause| SetupError::new(format!("`trusted_proxies`: {cause}")))
    }

    fn headers(&self) -> Result<Vec<(Field, HeaderName)>, SetupError> {
        let mut headers = self.headers.clone();
        headers
            .entry(Field::User)
            .or_insert_with(|| "X-Remote-User".to_owned());
        let parse = |(field, name): (Field, String)| {
            let parsed = name
                .parse()
                .map_err(|_| SetupError::new(format!("{name:?} is not a header's name")));
            Ok((field, parsed?))
        };
        headers.into_iter().map(parse).collect()
    }
}

impl ProxyBuilder {
    /// Starts from the table `[wrapper.proxy]`. With no `trusted_proxies` of its own, the wrapper takes
    /// the file's top-level `trusted_proxies`.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_settings(settings: &Settings) -> Result<Self, SetupError> {
        let table = settings.wrapper("proxy", |table: &Table| {
            table.proxies().and(table.headers()).map(drop)
        })?;
        Ok(Self {
            table,
            layers_proxies: settings.trusted_proxies().collect(),
            store: None,
        })
    }

    /// Believes the headers from this address or range. It is the socket's peer that counts, never
    /// `X-Forwarded-For`.
    pub fn trusted_proxy(mut self, range: impl Into<String>) -> Self {
        self.table
            .trusted_proxies
            .get_or_insert_default()
            .push(range.into());
        self
    }

    /// Reads `field` from the header `name`.
    pub fn header(mut self, field: Field, name: impl Into<String>) -> Self {
        self.table.headers.insert(field, name.into());
        self
    }

    /// What stands between two groups: a comma by default.
    pub fn group_separator(mut self, separator: char) -> Self {
        self.table.group_separator = Some(separator);
        self
    }

    /// Adds realms to remove from `user@REALM` and `REALM\user`. Case matters. Users of one name in
    /// two listed realms become one user.
    pub fn strip_realms(mut self, realms: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table
            .strip_realms
            .extend(realms.into_iter().map(Into::into));
        self
    }

    /// Where an anonymous browser is sent. By default it gets 401.
    pub fn login_url(mut self, url: impl Into<String>) -> Self {
        self.table.login_url = Some(url.into());
        self
    }

    /// The parameter of the login URL that takes the way back, such as oauth2-proxy's `rd`. The way
    /// back is a path if the login URL is one, and else a whole URL.
    pub fn return_parameter(mut self, name: impl Into<String>) -> Self {
        self.table.return_parameter = Some(name.into());
        self
    }

    /// Where a browser is sent to end its login at the front server.
    pub fn logout_url(mut self, url: impl Into<String>) -> Self {
        self.table.logout_url = Some(url.into());
        self
    }

    /// Takes each user's position and further roles from `store`.
    pub fn store(mut self, store: impl UserStore) -> Self {
        self.store = Some(Arc::new(store));
        self
    }

    /// Makes the wrapper.
    ///
    /// # Errors
    ///
    /// There is no trusted proxy, one is every address, or an address or a header's name is bad.
    pub fn build(self) -> Result<Proxy, SetupError> {
        let mut table = self.table;
        let layers = || self.layers_proxies.iter().map(IpRange::to_string).collect();
        if table.trusted_proxies.get_or_insert_with(layers).is_empty() {
            return Err(SetupError::new(
                "the proxy wrapper needs `trusted_proxies`: call `.trusted_proxy(..)` on its builder with the \
                 front server's address, or list that in the file that `from_settings` reads",
            ));
        }
        Ok(Proxy {
            proxies: table.proxies()?,
            headers: table.headers()?,
            group_separator: table.group_separator.unwrap_or(','),
            realms: table.strip_realms,
            login_url: table.login_url,
            return_parameter: table.return_parameter,
            logout_url: table.logout_url,
            store: self.store,
        })
    }
}

impl fmt::Debug for ProxyBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProxyBuilder")
            .field("settings", &self.table)
            .finish_non_exhaustive()
    }
}
