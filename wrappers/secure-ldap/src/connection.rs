//! Talks to the directory. Each check has a connection of its own, so a restart needs no repair.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ldap3::{LdapConnAsync, LdapConnSettings, LdapError, Scope, SearchEntry, SearchOptions};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use secure_web::SetupError;
use secure_web::wrapper::{AuthError, ProviderUrl};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinHandle;

use crate::entry::Entry;

/// The results with which servers refuse a user's bind: constraintViolation, noSuchObject,
/// inappropriateAuthentication, invalidCredentials, insufficientAccessRights and unwillingToPerform.
const REFUSALS: [u32; 6] = [19, 32, 48, 49, 50, 53];

pub(crate) const MAX_CONNECTIONS: usize = 64;

pub(crate) struct Server {
    pub url: ProviderUrl,
    pub start_tls: bool,
    pub tls: Option<Arc<ClientConfig>>,
    pub timeout: Duration,
    pub connections: Arc<Semaphore>,
    /// The service account. Both are empty for an anonymous search.
    pub bind_dn: String,
    pub bind_password: String,
}

pub(crate) struct Connection {
    ldap: ldap3::Ldap,
    timeout: Duration,
    driver: JoinHandle<Result<(), LdapError>>,
    _permit: OwnedSemaphorePermit,
}

/// Trusts the authorities in `ca_file`, or else the system's.
pub(crate) fn tls_config(ca_file: Option<&Path>) -> Result<Arc<ClientConfig>, SetupError> {
    let certificates = match ca_file {
        Some(path) => CertificateDer::pem_file_iter(path)
            .and_then(Iterator::collect)
            .map_err(|cause| {
                SetupError::new(format!("cannot read `ca_file` {}: {cause}", path.display()))
            })?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    if roots.add_parsable_certificates(certificates).0 == 0 {
        return Err(SetupError::new(
            "there is no certificate authority to trust; give `ca_file` one in PEM",
        ));
    }
    let config = ClientConfig::builder_with_provider(Arc::new(
        rustls::crypto::aws_lc_rs::default_provider(),
    ))
    .with_safe_default_protocol_versions()
    .map_err(|cause| SetupError::new(cause.to_string()))?;
    Ok(Arc::new(
        config.with_root_certificates(roots).with_no_client_auth(),
    ))
}

fn failed(step: &str, error: &LdapError) -> AuthError {
    AuthError::unavailable(format!("the LDAP {step} failed: {error}"))
}

impl Server {
    /// A connection that is bound as the service account.
    pub async fn connect(&self) -> Result<Connection, AuthError> {
        let _permit = self
            .connections
            .clone()
            .acquire_owned()
            .await
            .map_err(AuthError::unavailable)?;
        let mut settings = LdapConnSettings::new()
            .set_conn_timeout(self.timeout)
            .set_starttls(self.start_tls);
        if let Some(tls) = &self.tls {
            settings = settings.set_config(tls.clone());
        }
        let connected = LdapConnAsync::with_settings(settings, self.url.as_str()).await;
        let (driver, ldap) = connected.map_err(|error| failed("connection", &error))?;
        let mut connection = Connection {
            ldap,
            timeout: self.timeout,
            driver: tokio::spawn(driver.drive()),
            _permit,
        };
        self.bind(&mut connection).await?;
        Ok(connection)
    }

    pub async fn bind(&self, connection: &mut Connection) -> Result<(), AuthError> {
        let result = connection
            .timed()
            .simple_bind(&self.bind_dn, &self.bind_password)
            .await;
        let result = result.and_then(|result| result.success());
        result
            .map(drop)
            .map_err(|error| failed("bind as the service account", &error))
    }
}

impl Connection {
    pub async fn try_password(&mut self, dn: &str, password: &str) -> Result<bool, AuthError> {
        match self
            .timed()
            .simple_bind(dn, password)
            .await
            .and_then(|result| result.success())
        {
            Ok(_) => Ok(true),
            Err(LdapError::LdapResult { result }) if REFUSALS.contains(&result.rc) => Ok(false),
            Err(error) => Err(failed("bind", &error)),
        }
    }

    /// Every match. More than `limit` is an error, as is a list that the server cuts short.
    pub async fn search(
        &mut self,
        base: &str,
        filter: &str,
        attributes: Vec<&str>,
        limit: u16,
    ) -> Result<Vec<Entry>, AuthError> {
        let ldap = self
            .timed()
            .with_search_options(SearchOptions::new().sizelimit(limit.into()));
        let result = ldap.search(base, Scope::Subtree, filter, attributes).await;
        let (entries, _) = result
            .and_then(|result| result.success())
            .map_err(|error| failed("search", &error))?;
        // ldap3 panics on an entry that is not well-formed.
        let read = std::panic::catch_unwind(|| {
            entries
                .into_iter()
                .map(SearchEntry::construct)
                .map(Entry::from)
                .collect()
        });
        read.map_err(|_| AuthError::unavailable("the directory sent a malformed entry"))
    }

    fn timed(&mut self) -> &mut ldap3::Ldap {
        self.ldap.with_timeout(self.timeout)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.driver.abort();
    }
}
