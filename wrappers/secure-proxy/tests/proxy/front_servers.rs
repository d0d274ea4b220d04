//! Real front servers, configured by the very blocks that the manual shows.

use std::net::SocketAddr;
use std::process::Command;

use secure_proxy::{Field, Proxy};
use secure_testkit::{App, Server, TempDir, free_port, manual_block, run, serve};

use crate::Roles;

/// The manual's block in `language`, for this test's folder and application.
fn from_manual(language: &str, folder: &TempDir, application: SocketAddr) -> String {
    manual_block("proxy", language)
        .replace("127.0.0.1:3000", &application.to_string())
        .replace("/etc/shop/", &folder.file(""))
}

/// A `DELETE` of the orders, with forged identity headers. Returns the status.
fn delete(mut curl: Command, url: &str) -> String {
    for header in [
        "X-Remote-User: ana",
        "X-Remote-Groups: EDITOR",
        "X-Client-Subject: CN=ana",
    ] {
        curl.args(["-H", header]);
    }
    let printed = run(curl.args([
        "-s",
        "--noproxy",
        "*",
        "-X",
        "DELETE",
        "-w",
        "\n%{http_code}",
        &format!("{url}/orders"),
    ]));
    printed.lines().last().unwrap().to_owned()
}

fn app() -> App {
    let proxy = Proxy::builder()
        .trusted_proxy("127.0.0.1")
        .strip_realms(["TEST.EXAMPLE"])
        .store(Roles);
    App::behind(
        proxy
            .header(Field::Groups, "X-Remote-Groups")
            .header(Field::Subject, "X-Client-Subject")
            .build()
            .unwrap(),
    )
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nginx, curl and openssl"]
async fn nginx_with_passwords_and_client_certificates() {
    let (app, folder, port) = (app(), TempDir::new(), free_port());
    let ca = folder.certificate("ca", "/CN=Test CA", None);
    folder.certificate("server", "/CN=localhost", Some("ca"));
    let certificate = folder.certificate("client", "/OU=a/CN=Pérez, Ana", Some("ca"));
    folder.write("users", "ana:{PLAIN}test\nbob:{PLAIN}test\n");
    let site = from_manual("nginx", &folder, serve(app.router.clone()).await)
        .replace("443", &format!("127.0.0.1:{port}"));
    let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|kind| format!("{kind}_temp_path tmp;"));
    let config = format!(
        "daemon off; pid pid; events {{}} http {{ access_log off; {} {site} }}",
        temporary.concat()
    );
    let mut nginx = folder.unprivileged("nginx");
    let _nginx = Server::start(
        nginx.args([
            "-e",
            "log",
            "-p",
            &folder.file(""),
            "-c",
            &folder.write("nginx.conf", config),
        ]),
        port,
    );

    let url = format!("https://localhost:{port}");
    let curl = |login: &str| {
        let mut curl = Command::new("curl");
        curl.args(["-4", "--cacert", &ca, "-u", login]);
        curl
    };
    assert_eq!(
        (
            ["ana:wrong", "bob:test"].map(|login| delete(curl(login), &url)),
            app.runs()
        ),
        (["401", "403"].map(String::from), 0)
    );
    assert_eq!(delete(curl("ana:test"), &url), "200");

    let me = [
        "-s",
        "--noproxy",
        "*",
        "-H",
        "X-Client-Subject: CN=forged",
        &format!("{url}/me"),
    ];
    assert!(run(curl("bob:test").args(me)).contains("\"is_certificate\":false"));
    let shown = run(curl("bob:test").args(me).args([
        "--cert",
        &certificate,
        "--key",
        &folder.file("client.key"),
    ]));
    assert!(shown.contains("\"CN\":[\"Pérez, Ana\"]"), "{shown}");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs krb5-kdc, krb5-admin-server, krb5-user, apache2, libapache2-mod-auth-gssapi and curl"]
async fn kerberos_through_apache() {
    let (app, folder, kdc_port, port) = (app(), TempDir::new(), free_port(), free_port());
    let root = folder.file("");
    let realm = format!(
        "[libdefaults]\ndefault_realm = TEST.EXAMPLE\ndns_lookup_kdc = false\ndns_lookup_realm = false\n\
         dns_canonicalize_hostname = false\nrdns = false\nqualify_shortname = \"\"\n\
         [kdcdefaults]\nkdc_listen = 127.0.0.1:{kdc_port}\nkdc_tcp_listen = 127.0.0.1:{kdc_port}\n\
         [realms]\nTEST.EXAMPLE = {{\nkdc = 127.0.0.1:{kdc_port}\ndatabase_name = {root}db\nkey_stash_file = {root}stash\n}}\n\
         [logging]\nkdc = FILE:{root}kdc.log\n"
    );
    let config = folder.write("krb5.conf", realm);
    let command = |program: &str| {
        let mut command = folder.unprivileged(program);
        command
            .env("KRB5_CONFIG", &config)
            .env("KRB5_KDC_PROFILE", &config);
        command
            .env("KRB5CCNAME", folder.file("tickets"))
            .env("KRB5RCACHEDIR", &root);
        command
    };
    run(command("kdb5_util").args(["create", "-s", "-P", "test"]));
    for (principal, keytab) in [
        ("HTTP/localhost", "http"),
        ("ana", "users"),
        ("bob", "users"),
    ] {
        for query in [
            format!("addprinc -randkey {principal}"),
            format!("ktadd -k {keytab}.keytab {principal}"),
        ] {
            run(command("kadmin.local").args(["-p", "admin", "-q", &query]));
        }
    }
    let _kdc = Server::start(command("krb5kdc").arg("-n"), kdc_port);

    let modules = [
        "mpm_event",
        "authn_core",
        "authz_core",
        "authz_user",
        "auth_gssapi",
        "headers",
        "proxy",
        "proxy_http",
    ];
    let modules = modules
        .map(|name| format!("LoadModule {name}_module /usr/lib/apache2/modules/mod_{name}.so\n"));
    let site = from_manual("apache", &folder, serve(app.router.clone()).await);
    let server = format!(
        "ServerName localhost\nListen 127.0.0.1:{port}\nPidFile pid\nErrorLog log\nDefaultRuntimeDir .\n"
    );
    let config_file = folder.write("httpd.conf", [modules.concat(), server, site].concat());
    // NO_DETACH gives Apache a process group of its own, which it signals when it stops.
    let _apache = Server::start(
        command("apache2").args(["-DNO_DETACH", "-d", &root, "-f", &config_file]),
        port,
    );

    for (user, status, runs) in [
        (None, "401", 0),
        (Some("bob"), "403", 0),
        (Some("ana"), "200", 1),
    ] {
        if let Some(user) = user {
            run(command("kinit").args(["-k", "-t", "users.keytab", user]));
        }
        let mut curl = command("curl");
        curl.args(["-q", "-4", "--negotiate", "-u", ":"]);
        assert_eq!(
            (
                &*delete(curl, &format!("http://localhost:{port}")),
                app.runs()
            ),
            (status, runs)
        );
    }
}
