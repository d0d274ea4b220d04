//! Whose account may be used, and under which name.

use std::time::Duration;

use secure_ldap::{Attribute, LdapBuilder, LoginMethod};
use secure_testkit::{App, Log};
use secure_web::{SecurityLayer, Settings};

use crate::slapd::Slapd;
use crate::{ANA, ANA_BASIC, ANA_DN, basic, has, replace, roles, with_basic};

fn with_policy(access: &str) -> Slapd {
    let slapd = Slapd::with(&format!(
        "overlay ppolicy\nppolicy_default cn=policy,dc=example\n{access}"
    ));
    slapd.change(
        "dn: cn=policy,dc=example\nobjectClass: device\nobjectClass: pwdPolicy\npwdAttribute: userPassword\n\
         pwdLockout: TRUE\npwdLockoutDuration: 2\npwdMaxFailure: 2\npwdMustChange: TRUE\n",
    );
    slapd
}

/// A service account that is not the directory's root, so access rules and limits apply to it.
pub fn as_reader(slapd: &Slapd) -> LdapBuilder {
    slapd.change("dn: cn=reader,dc=example\nobjectClass: person\nsn: r\nuserPassword: hush-r\n");
    slapd
        .wrapper()
        .service_account("cn=reader,dc=example", "hush-r")
}

pub const READER_READS: &str = "access to * by dn=cn=reader,dc=example read by * auth";

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_barred_account_loses_its_form_login_and_gets_no_other() {
    let (log, slapd) = (Log::capture(), with_policy(""));
    for (attribute, barring, harmless) in [
        ("pwdAccountLockedTime", "000001010000Z", None),
        ("pwdReset", "TRUE", Some("FALSE")),
        ("pwdEndTime", "20200101000000Z", Some("29990101000000Z")),
        ("pwdStartTime", "29990101000000Z", Some("20200101000000Z")),
    ] {
        let app = with_basic(slapd.wrapper());
        let mut ana = app.client();
        ana.post("/login", ANA).await;
        assert_eq!(ana.get("/orders").await.status, 200);
        slapd.change(&replace(ANA_DN, attribute, barring));
        assert_eq!(
            (ana.get("/orders").await.status, app.runs()),
            (302, 1),
            "{attribute}"
        );
        assert_eq!(ana.post("/login", ANA).await.status, 401);
        assert_eq!(roles(&app, ANA_BASIC).await, Err(401));
        assert!(log.text().contains(attribute));

        slapd.change(&harmless.map_or_else(
            || format!("dn: {ANA_DN}\nchangetype: modify\ndelete: {attribute}\n"),
            |value| replace(ANA_DN, attribute, value),
        ));
        assert_eq!(
            roles(&app, ANA_BASIC).await,
            has(&["EDITOR"]),
            "{attribute}"
        );
    }
    assert!(!log.text().contains("hush"));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_lock_that_has_run_out_does_not_bar_a_login() {
    let slapd = with_policy("");
    let app = with_basic(slapd.wrapper());
    for pair in ["ana:a", "ana:b", ANA_BASIC] {
        assert_eq!(roles(&app, pair).await, Err(401));
    }
    tokio::time::sleep(Duration::from_secs(3)).await;
    let mut ana = app.client();
    assert_eq!(ana.post("/login", ANA).await.status, 303);
    assert_eq!(ana.get("/orders").await.status, 200);
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_reset_password_is_refused_even_if_the_service_account_cannot_see_that() {
    let slapd = with_policy(&format!(
        "access to attrs=pwdReset by * none\n{READER_READS}"
    ));
    let app = with_basic(as_reader(&slapd));
    assert_eq!(roles(&app, ANA_BASIC).await, has(&["EDITOR"]));
    slapd.change(&replace(ANA_DN, "pwdReset", "TRUE"));
    assert_eq!(roles(&app, ANA_BASIC).await, Err(401));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn no_entry_logs_in_under_anothers_name() {
    let slapd = Slapd::new();
    for (name, uids) in [
        ("uid=eve", "uid: ana\nuid: eve\ncn: Eve"),
        ("cn=Mal", "uid: ana\nuid: mal"),
        ("cn=Copy", "uid: ana\ncn: ana\nmail: copy@example.test"),
    ] {
        slapd.change(&format!(
            "dn: {name},ou=people,dc=example\nobjectClass: inetOrgPerson\n{uids}\nsn: x\nuserPassword: hush\n"
        ));
    }
    let app = with_basic(slapd.wrapper().user_filter("(|(uid={user})(mail={user}))"));
    assert_eq!(basic(&app, "eve:hush").me().await["user"], "eve");
    for pair in ["ana:hush", "mal:hush", "copy@example.test:hush"] {
        assert_eq!(roles(&app, pair).await, Err(401), "{pair}");
    }
    let by_cn = with_basic(slapd.wrapper().user_filter("(cn={user})"));
    assert_eq!(roles(&by_cn, "ana:hush").await, Err(401));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_second_directory_has_its_own_users_page_and_domain() {
    let (staff, partners) = (Slapd::new(), Slapd::new());
    partners.change(&replace(ANA_DN, "userPassword", "other"));
    let table = format!(
        "[wrapper.partners]\nurl = 'ldap://127.0.0.1:{}'\nbind_dn = 'cn=service,dc=example'\n\
         bind_password_env = 'CARGO_PKG_NAME'\nuser_base = 'dc=example'\ndomain = 'P'\nlogin_page.path = '/partners'",
        partners.port
    );
    let second = LdapBuilder::from_table(&Settings::parse("s.toml", &table).unwrap(), "partners");
    let [first, second] = [staff.wrapper(), second.unwrap()]
        .map(|ldap| ldap.login_method(LoginMethod::Both).build().unwrap());
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(first)
            .named_wrapper("partner", second),
    );
    assert_eq!(basic(&app, ANA_BASIC).me().await["user"], "ana");
    assert_eq!(
        basic(&app, r"p\ana:other").me().await["user"],
        "partner:ana"
    );
    for pair in ["ana:other", r"P\ana:hush-ñ:1", r"Q\ana:other"] {
        assert_eq!(roles(&app, pair).await, Err(401), "{pair}");
    }
    let mut ana = app.client();
    ana.post("/partners", "username=ana&password=other").await;
    assert_eq!(ana.me().await["user"], "partner:ana");
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn an_id_attribute_that_the_entry_lacks_gives_503() {
    let slapd = Slapd::new();
    let app = with_basic(slapd.wrapper().attribute(Attribute::Id, "objectGUID"));
    assert_eq!(roles(&app, ANA_BASIC).await, Err(503));
}
