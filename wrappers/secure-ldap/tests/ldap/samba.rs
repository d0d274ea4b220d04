use std::net::TcpStream;
use std::process::Command;

use base64::prelude::*;
use secure_ldap::LdapBuilder;
use secure_testkit::{Server, TempDir, free_port, manual_block, run};
use secure_web::Settings;

pub const ROOT: &str = "DC=corp,DC=example";

/// The manual's settings read the service account's password from a variable, and cargo sets this one.
pub const PASSWORD: &str = env!("CARGO_PKG_NAME");

const ADMIN_PASSWORD: &str = "Hush-admin-1";

/// Debian's Samba as a domain controller that serves LDAP and nothing else. Its ports are fixed, so it
/// needs root, and takes an address of its own on loopback.
pub struct Samba {
    _server: Server,
    folder: TempDir,
    host: String,
}

impl Samba {
    pub fn new() -> Self {
        let [high, low] = free_port().to_be_bytes();
        let host = format!("127.{high}.{low}.1");
        let folder = TempDir::new();
        let at = |option: &str, name: &str| format!("--option={option}={}", folder.file(name));
        run(Command::new("samba-tool")
            .args(["domain", "provision", "-s", &folder.write("none.conf", "")])
            .args([
                "--realm=CORP.EXAMPLE",
                "--domain=CORP",
                "--host-name=dc",
                "--server-role=dc",
                "--dns-backend=NONE",
                "--option=server services=ldap",
                "--option=bind interfaces only=yes",
                // Files' rights go in a database, since a container may not allow extended attributes.
                "--option=vfs objects=dfs_samba4 acl_xattr xattr_tdb",
                &at("xattr_tdb:file", "xattr.tdb"),
                &format!("--option=interfaces={host}/8"),
                &format!("--host-ip={host}"),
                &format!("--adminpass={ADMIN_PASSWORD}"),
                &format!("--targetdir={}", folder.file("dc")),
            ]));
        let mut samba = Command::new("samba");
        samba
            .args(["-i", "-M", "single", "-s", &folder.file("dc/etc/smb.conf")])
            .args([
                "--option=tls enabled=no",
                "--option=ldap server require strong auth=no",
                &at("pid directory", "dc"),
                &at("ncalrpc dir", "dc/ncalrpc"),
                &at("log file", "dc/log"),
            ]);
        let _server = Server::start_when(&mut samba, || TcpStream::connect((&*host, 389)).is_ok());
        let samba = Self {
            _server,
            folder,
            host,
        };
        samba.tool("domain passwordsettings set --complexity=off --account-lockout-threshold=3");
        samba.change(&format!(
            "dn: OU=People,{ROOT}\nobjectClass: organizationalUnit\n\ndn: OU=Shop,{ROOT}\nobjectClass: organizationalUnit\n"
        ));
        samba.add_user("shop", "userPrincipalName: shop@corp.example");
        samba
    }

    fn tool(&self, command: &str) {
        run(Command::new("samba-tool")
            .args(command.split(' '))
            .args(["-s", &self.folder.file("dc/etc/smb.conf")]));
    }

    pub fn change(&self, ldif: &str) {
        let file = self.folder.write("change.ldif", ldif);
        let url = format!("ldap://{}", self.host);
        let admin = ["-D", "Administrator@corp.example", "-w", ADMIN_PASSWORD];
        run(Command::new("ldapadd")
            .args(["-x", "-H", &url, "-f", &file])
            .args(admin));
    }

    /// Adds an enabled user with the password [`PASSWORD`], and returns their DN.
    pub fn add_user(&self, name: &str, more: &str) -> String {
        let dn = format!("CN={name},OU=People,{ROOT}");
        let quoted = Vec::from_iter(
            format!("\"{PASSWORD}\"")
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        );
        self.change(&format!(
            "dn: {dn}\nobjectClass: user\nsAMAccountName: {name}\nuserAccountControl: 512\nunicodePwd:: {}\n{more}\n",
            BASE64_STANDARD.encode(quoted)
        ));
        dn
    }

    pub fn set_primary_group(&self, user: &str, group: &str) {
        self.tool(&format!("user setprimarygroup {user} {group}"));
    }

    /// With the manual's settings.
    pub fn wrapper(&self) -> LdapBuilder {
        let text = manual_block("ldap", "toml").replace("LDAP_PASSWORD", "CARGO_PKG_NAME");
        let wrapper = LdapBuilder::from_settings(&Settings::parse("ldap.md", &text).unwrap());
        wrapper.unwrap().url(format!("ldap://{}", self.host))
    }
}
