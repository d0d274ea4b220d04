use std::process::Command;

use secure_ldap::{Ldap, LdapBuilder};
use secure_testkit::{Server, TempDir, free_port, run};

const SERVICE: &str = "cn=service,dc=example";

/// The settings sample reads the password from this variable, which cargo sets for every test.
const PASSWORD: &str = env!("CARGO_PKG_NAME");

/// Debian's slapd, with TLS. Only the service account can read it.
pub struct Slapd {
    pub server: Option<Server>,
    pub folder: TempDir,
    pub port: u16,
    pub tls_port: u16,
}

impl Slapd {
    pub fn new() -> Self {
        Self::with("")
    }

    /// With more lines for the database's configuration.
    pub fn with(more: &str) -> Self {
        let folder = TempDir::new();
        folder.certificate("ca", "/CN=Test CA", None);
        folder.certificate("server", "/CN=localhost", Some("ca"));
        let schemas = ["core", "cosine", "inetorgperson", "nis"]
            .map(|name| format!("include /etc/ldap/schema/{name}.schema\n"));
        let config = format!(
            "{}modulepath /usr/lib/ldap\nmoduleload back_mdb\nmoduleload memberof\nmoduleload ppolicy\nallow bind_anon_dn\n\
             TLSCertificateFile server.pem\nTLSCertificateKeyFile server.key\n\
             database mdb\nsuffix dc=example\nrootdn {SERVICE}\nrootpw {PASSWORD}\ndirectory .\noverlay memberof\n\
             {more}\naccess to * by * auth\n",
            schemas.concat()
        );
        folder.write("slapd.conf", config);
        let mut slapd = Self {
            server: None,
            folder,
            port: free_port(),
            tls_port: free_port(),
        };
        slapd.start();
        slapd.change(include_str!("directory.ldif"));
        slapd
    }

    pub fn start(&mut self) {
        let urls = format!(
            "ldap://127.0.0.1:{} ldaps://127.0.0.1:{}",
            self.port, self.tls_port
        );
        let mut slapd = self.folder.unprivileged("slapd");
        self.server = Some(Server::start(
            slapd.args(["-d", "0", "-f", "slapd.conf", "-h", &urls]),
            self.port,
        ));
    }

    pub fn change(&self, ldif: &str) {
        let (url, file) = (
            format!("ldap://127.0.0.1:{}", self.port),
            self.folder.write("change.ldif", ldif),
        );
        run(Command::new("ldapadd").args([
            "-x", "-M", "-e", "relax", "-H", &url, "-D", SERVICE, "-w", PASSWORD, "-f", &file,
        ]));
    }

    pub fn wrapper(&self) -> LdapBuilder {
        Ldap::builder()
            .url(format!("ldap://127.0.0.1:{}", self.port))
            .service_account(SERVICE, PASSWORD)
            .user_base("ou=people,dc=example")
            .group_base("ou=groups,dc=example")
    }
}
