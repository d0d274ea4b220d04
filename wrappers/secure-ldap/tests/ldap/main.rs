//! The wrapper behind the layer, mostly against a real slapd.

mod accounts;
mod active_directory;
mod connections;
mod flags;
mod form_login;
mod formats;
mod groups;
mod message_ids;
mod samba;
mod slapd;

use std::time::Duration;

use base64::prelude::*;
use secure_ldap::{Directory, GroupScope, Groups, Ldap, LdapBuilder, LoginMethod};
use secure_testkit::{App, Client, Log, free_port};
use secure_web::{SecurityLayer, Settings};
use serde_json::json;
use slapd::Slapd;

const ANA_DN: &str = "uid=ana,ou=people,dc=example";
const ANA_BASIC: &str = "ana:hush-ñ:1";
const ANA: &str = "username=ana&password=hush-%C3%B1:1";

fn with_basic(wrapper: LdapBuilder) -> App {
    App::behind(wrapper.login_method(LoginMethod::Both).build().unwrap())
}

fn basic(app: &App, pair: impl AsRef<[u8]>) -> Client {
    app.client().header(
        "authorization",
        format!("Basic {}", BASE64_STANDARD.encode(pair)),
    )
}

/// The caller's roles, or the status that refuses them, in which case the handler has not run.
async fn roles(app: &App, pair: &str) -> Result<Vec<String>, u16> {
    let before = app.runs();
    let reply = basic(app, pair).get("/public/me").await;
    if reply.status != 200 {
        assert_eq!(app.runs(), before);
        return Err(reply.status);
    }
    let held: Vec<String> = serde_json::from_value(reply.json()["authorities"].take()).unwrap();
    Ok(held.iter().map(|role| role.replace("ROLE_", "")).collect())
}

fn has(roles: &[&str]) -> Result<Vec<String>, u16> {
    Ok(roles.iter().map(|role| (*role).to_owned()).collect())
}

fn replace(dn: &str, attribute: &str, value: &str) -> String {
    format!("dn: {dn}\nchangetype: modify\nreplace: {attribute}\n{attribute}: {value}\n\n")
}

fn offline() -> LdapBuilder {
    Ldap::builder()
        .url(format!("ldap://127.0.0.1:{}", free_port()))
        .user_base("dc=example")
}

#[tokio::test]
async fn an_implausible_password_is_refused_before_the_directory_is_asked() {
    let app = with_basic(offline());
    for pair in [
        "ana:",
        "ana:\0x",
        ":x",
        "a\nb:x",
        "no colon",
        &format!("ana:{}", "x".repeat(1025)),
    ] {
        assert_eq!(
            basic(&app, pair).get("/public/me").await.status,
            401,
            "{pair:?}"
        );
    }
    assert_eq!(
        app.client().post("/login", "username=ana").await.status,
        401
    );
    assert_eq!(
        (
            basic(&app, "ana:x").get("/public/me").await.status,
            app.runs()
        ),
        (503, 0)
    );
}

#[tokio::test]
async fn each_login_method_offers_only_its_own_way_in() {
    let form = App::behind(offline().build().unwrap());
    assert_eq!(basic(&form, "ana:x").me().await["authenticated"], false);
    assert_eq!(
        form.client().get("/me").await.redirect(),
        (302, "/login?return_to=%2Fme")
    );
    let reply = App::behind(offline().login_method(LoginMethod::Basic).build().unwrap())
        .client()
        .get("/login")
        .await;
    assert!(reply.status == 401 && reply.header("www-authenticate").starts_with("Basic realm="));
}

#[test]
fn bad_settings_stop_the_start() {
    for (builder, expected) in [
        (offline().url("ldap://ldap.example"), "no TLS"),
        (offline().url("ldap:///"), "must be a URL"),
        (offline().user_base(""), "`user_base` must be a DN"),
        (offline().service_account("cn=a", ""), "needs both"),
        (offline().user_filter("(uid={0})"), "with {user}"),
        (offline().user_filter("(uid={user}"), "LDAP filter"),
        (
            offline().group_base("dc=a").group_filter("(cn=*)"),
            "with {user} or {dn}",
        ),
        (offline().groups(Groups::MemberOf), "need `group_base`"),
        (offline().group_scope(GroupScope::One), "need `group_base`"),
        (offline().domain("CORP\\"), "`domain` must be"),
        (offline().url("ldap://127.0.0.1:70000"), "`url`"),
        (
            offline().start_tls(true).ca_file("Cargo.toml"),
            "no certificate authority",
        ),
    ] {
        assert!(
            builder.build().unwrap_err().to_string().contains(expected),
            "{expected}"
        );
    }
    let builder = offline()
        .directory(Directory::ActiveDirectory)
        .service_account("cn=a", "hush");
    let printed = format!("{builder:?} {:?}", builder.clone().build().unwrap());
    assert!(printed.contains("(sAMAccountName={user})") && !printed.contains("hush"));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_form_login_over_start_tls_with_every_setting_of_version_1() {
    let (log, slapd) = (Log::capture(), Slapd::new());
    let text = include_str!("settings-v1.toml")
        .replace(":1\"", &format!(":{}\"", slapd.port))
        .replace("ca.pem", &slapd.folder.file("ca.pem"));
    let app = App::behind(
        LdapBuilder::from_settings(&Settings::parse("v1.toml", &text).unwrap())
            .unwrap()
            .build()
            .unwrap(),
    );
    let mut client = app.client();
    let login = client.get("/orders").await.header("location").to_owned();
    assert!(client.get(&login).await.text.contains("Contraseña"));
    assert_eq!(
        client
            .post(&login, &ANA.replace("ana", "ANA@example.test"))
            .await
            .redirect(),
        (303, "/orders")
    );
    assert_eq!(client.send("DELETE", "/orders", "").await.text, "removed");
    let me = client.me().await;
    let fields = [
        "user_name",
        "name",
        "surname",
        "full_name",
        "position",
        "nif",
    ]
    .map(|field| me["credentials"][field].clone());
    assert_eq!(
        fields,
        ["ana", "Ana", "Muñoz", "Ana Muñoz", "Buyer", "00000000T"]
    );
    client.post("/logout", "").await;
    assert_eq!(client.get("/orders").await.status, 302);
    assert!(!log.text().contains("hush"));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn names_stay_text_and_only_groups_under_the_base_are_roles() {
    let slapd = Slapd::new();
    for groups in [Groups::Search, Groups::MemberOf] {
        let app = with_basic(slapd.wrapper().groups(groups));
        for pair in [
            "a*:hush-ñ:1",
            "ana)(uid=*:hush-ñ:1",
            "twin:hush-3",
            "ana:wrong",
            "ana:",
        ] {
            assert_eq!(
                basic(&app, pair).get("/public/me").await.status,
                401,
                "{pair}"
            );
        }
        let mut odd = basic(&app, r"o(*)\{dn}:hush-2");
        assert_eq!(
            (odd.send("DELETE", "/orders", "").await.status, app.runs()),
            (403, 0)
        );
        assert_eq!(odd.me().await["authorities"], json!(["ROLE_READER"]));
        assert_eq!(
            basic(&app, b"ana:hush-\xf1:1").me().await["authorities"],
            json!(["ROLE_EDITOR"])
        );
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn an_unknown_user_and_a_wrong_password_look_the_same_and_are_slowed_alike() {
    let slapd = Slapd::new();
    let app = with_basic(slapd.wrapper());
    let mut seen = Vec::new();
    for name in ["ana", "nobody"] {
        let guesses = (0..12).map(|n| {
            let (mut client, name) = (
                app.client(),
                if n % 2 == 0 {
                    name.to_uppercase()
                } else {
                    format!("+{name}")
                },
            );
            async move {
                client
                    .post("/login", &format!("username={name}&password={n}"))
                    .await
            }
        });
        let replies = tokio::task::JoinSet::from_iter(guesses).join_all().await;
        let mut replies: Vec<_> = replies
            .into_iter()
            .map(|reply| (reply.status, reply.text))
            .collect();
        replies.sort();
        replies.dedup();
        seen.push(replies);
    }
    assert_eq!(seen[0], seen[1]);
    assert_eq!(
        Vec::from_iter(seen[0].iter().map(|reply| reply.0)),
        [401, 429]
    );
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn tls_verifies_the_authority_and_the_host() {
    let slapd = Slapd::new();
    let (ours, other) = (
        slapd.folder.file("ca.pem"),
        slapd.folder.certificate("other", "/CN=Test CA", None),
    );
    for (host, ca, status) in [
        ("localhost", &ours, 200),
        ("localhost", &other, 503),
        ("127.0.0.1", &ours, 503),
    ] {
        let ldaps = slapd
            .wrapper()
            .url(format!("ldaps://{host}:{}", slapd.tls_port));
        let upgraded = slapd
            .wrapper()
            .url(format!("ldap://{host}:{}", slapd.port))
            .start_tls(true);
        for wrapper in [ldaps, upgraded] {
            assert_eq!(
                basic(&with_basic(wrapper.ca_file(ca)), "ana:hush-ñ:1")
                    .get("/orders")
                    .await
                    .status,
                status,
                "{host} {ca}"
            );
        }
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_restart_gives_503_and_removal_takes_effect_within_the_period() {
    let (mut slapd, period) = (Slapd::new(), Duration::from_millis(200));
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(slapd.wrapper().build().unwrap())
            .caching_period(period),
    );
    let mut ana = app.client();
    ana.post("/login", ANA).await;
    let mut status = async || {
        tokio::time::sleep(period).await;
        ana.get("/orders").await.status
    };
    slapd.server = None;
    assert_eq!(status().await, 503);
    slapd.start();
    assert_eq!(status().await, 200);

    let dn = ANA_DN;
    slapd.change(&format!(
        "dn: cn=EDITOR,ou=groups,dc=example\nchangetype: modify\ndelete: member\nmember: {dn}\n"
    ));
    assert_eq!(status().await, 403);
    slapd.change(&format!("dn: {dn}\nchangetype: delete\n\ndn: {dn}\nobjectClass: inetOrgPerson\ncn: Another\nsn: Another\n"));
    assert_eq!((status().await, app.runs()), (302, 1));

    let wrong_account = with_basic(
        slapd
            .wrapper()
            .service_account("cn=service,dc=example", "wrong"),
    );
    assert_eq!(
        basic(&wrong_account, "ana:x").get("/orders").await.status,
        503
    );
}

#[test]
fn a_group_filter_that_does_nothing_is_logged() {
    let log = Log::capture();
    let filtered = |filter| offline().group_base("dc=a").group_filter(filter);
    filtered("(|(member={user})(member={dn}))").build().unwrap();
    assert!(!log.text().contains("`group_filter`"));
    filtered("(member={dn})")
        .groups(Groups::MemberOf)
        .build()
        .unwrap();
    filtered("(&(cn=*)(member={user}))").build().unwrap();
    assert!(log.text().contains("is not used") && log.text().contains("may find nothing"));
}
