//! Where the directory is, and how a connection to it is made safe.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::{ClientConfig, RootCertStore};
use secure_web::SetupError;
use secure_web::wrapper::ProviderUrl;
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use crate::connection::{Connection, Stream, in_time};

pub(crate) struct Address {
    host: String,
    port: u16,
    transport: Transport,
    timeout: Duration,
}

enum Transport {
    Plain,
    Tls(TlsConnector),
    StartTls(TlsConnector),
}

/// Trusts the authorities in `ca_file`, or else the system's.
fn tls_config(ca_file: Option<&Path>) -> Result<Arc<ClientConfig>, SetupError> {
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

impl Address {
    pub fn new(
        url: &ProviderUrl,
        start_tls: bool,
        ca_file: Option<&Path>,
        timeout: Duration,
    ) -> Result<Self, SetupError> {
        let uri: http::Uri = url.as_str().parse().unwrap_or_default();
        let (transport, port) = match (url.is_tls(), start_tls) {
            (true, _) => (Transport::Tls(tls_config(ca_file)?.into()), 636),
            (false, true) => (Transport::StartTls(tls_config(ca_file)?.into()), 389),
            (false, false) => (Transport::Plain, 389),
        };
        let host = uri.host().unwrap_or_default();
        let written = uri
            .authority()
            .and_then(|all| all.as_str().strip_prefix(host)?.strip_prefix(':'));
        let port = written
            .filter(|port| !port.is_empty())
            .map_or(Ok(port), str::parse);
        Ok(Self {
            host: host.trim_matches(['[', ']']).to_owned(),
            port: port
                .map_err(|_| SetupError::new("the port in `url` is not a number up to 65535"))?,
            transport,
            timeout,
        })
    }

    pub async fn connect(&self) -> io::Result<Connection> {
        let connection = |stream| Connection::new(stream, self.timeout);
        in_time(self.timeout, async {
            let socket = TcpStream::connect((self.host.as_str(), self.port)).await?;
            socket.set_nodelay(true)?;
            let plain: Box<dyn Stream> = Box::new(socket);
            let (tls, plain) = match &self.transport {
                Transport::Plain => return Ok(connection(plain)),
                Transport::Tls(tls) => (tls, plain),
                Transport::StartTls(tls) => (tls, connection(plain).start_tls().await?),
            };
            let name = ServerName::try_from(self.host.clone()).map_err(io::Error::other)?;
            Ok(connection(Box::new(tls.connect(name, plain).await?)))
        })
        .await
    }
}
