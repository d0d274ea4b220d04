//! The sample of the settings for a domain and for the depth of the groups.

use secure_ldap::LdapBuilder;
use secure_web::Settings;

use crate::slapd::Slapd;
use crate::{ANA_BASIC, ANA_DN, has, roles, with_basic};

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn the_domain_and_the_group_scope_of_version_1_take_effect() {
    let slapd = Slapd::new();
    slapd.change(&format!(
        "dn: ou=team,ou=groups,dc=example\nobjectClass: organizationalUnit\n\n\
         dn: cn=ADMIN,ou=team,ou=groups,dc=example\nobjectClass: groupOfNames\nmember: {ANA_DN}\n\n"
    ));
    let text =
        include_str!("settings-domain-v1.toml").replace(":1\"", &format!(":{}\"", slapd.port));
    let settings = Settings::parse("v1.toml", &text).unwrap();
    let app = with_basic(LdapBuilder::from_settings(&settings).unwrap());
    assert_eq!(
        roles(&app, &format!("corp\\{ANA_BASIC}")).await,
        has(&["EDITOR"])
    );
}
