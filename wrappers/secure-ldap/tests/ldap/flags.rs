//! The attributes by which Active Directory bars an account, on a slapd that is taught them.

use time::{Duration, OffsetDateTime};

use crate::slapd::Slapd;
use crate::{ANA_BASIC, ANA_DN, has, replace, roles, with_basic};

const SCHEMA: &str = "\
attributetype ( 1.2.840.113556.1.4.8 NAME 'userAccountControl' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27 )
attributetype ( 1.2.840.113556.1.4.159 NAME 'accountExpires' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27 )";

/// In tenths of a microsecond since 1601.
fn in_days(days: i64) -> i64 {
    let time = OffsetDateTime::now_utc() + Duration::days(days);
    (time.unix_timestamp() + 11_644_473_600) * 10_000_000
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn each_barring_flag_and_a_past_expiry_refuse_the_right_password() {
    let slapd = Slapd::with(SCHEMA);
    slapd.change(&format!(
        "dn: {ANA_DN}\nchangetype: modify\nadd: objectClass\nobjectClass: extensibleObject\n"
    ));
    let app = with_basic(slapd.wrapper());
    for (attribute, value, is_barred) in [
        ("userAccountControl", 0x202, true),
        ("userAccountControl", 0x210, true),
        ("userAccountControl", 0x80_0200, true),
        ("userAccountControl", 0x200, false),
        ("accountExpires", in_days(-1), true),
        ("accountExpires", in_days(1), false),
        ("accountExpires", 0, false),
        ("accountExpires", i64::MAX, false),
    ] {
        slapd.change(&replace(ANA_DN, attribute, &value.to_string()));
        let expected = if is_barred {
            Err(401)
        } else {
            has(&["EDITOR"])
        };
        let found = roles(&app, ANA_BASIC).await;
        assert_eq!(found, expected, "{attribute} {value}");
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_name_in_another_domain_is_not_this_directorys_user() {
    let slapd = Slapd::new();
    let app = with_basic(slapd.wrapper().domain("corp"));
    for (name, expected) in [("ana@other:", Err(401)), ("ana@corp:", has(&["EDITOR"]))] {
        let pair = ANA_BASIC.replacen("ana:", name, 1);
        assert_eq!(roles(&app, &pair).await, expected, "{name}");
    }
}
