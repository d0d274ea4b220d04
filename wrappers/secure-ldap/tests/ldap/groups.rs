//! Every role, or none of the request.

use secure_ldap::{GroupScope, Groups};
use secure_testkit::Log;

use crate::accounts::{READER_READS, as_reader};
use crate::slapd::Slapd;
use crate::{ANA_BASIC, ANA_DN, has, replace, roles, with_basic};

const METHODS: [Groups; 2] = [Groups::Search, Groups::MemberOf];

fn group(name: &str) -> String {
    format!("dn: {name},ou=groups,dc=example\nobjectClass: groupOfNames\nmember: {ANA_DN}\n\n")
}

fn unit(name: &str) -> String {
    format!("dn: {name},ou=groups,dc=example\nobjectClass: organizationalUnit\n\n")
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn scope_one_leaves_sub_units_out_and_a_name_may_have_several_values() {
    let slapd = Slapd::new();
    slapd.change(
        &[
            unit("ou=team+l=x"),
            group("cn=ADMIN,ou=team+l=x"),
            group("cn=BANNED+businessCategory=a"),
        ]
        .concat(),
    );
    let methods = || {
        METHODS.map(|method| {
            slapd
                .wrapper()
                .groups(method)
                .group_base("OU=Groups, dc=example")
        })
    };
    for wrapper in methods() {
        let one = with_basic(wrapper.clone().group_scope(GroupScope::One));
        assert_eq!(roles(&one, ANA_BASIC).await, has(&["BANNED", "EDITOR"]));
        assert_eq!(
            roles(&with_basic(wrapper), ANA_BASIC).await,
            has(&["ADMIN", "BANNED", "EDITOR"])
        );
    }
    slapd.change(&group("o=A+ou=B").replace("member:", "cn: C\nmember:"));
    for wrapper in methods() {
        assert_eq!(roles(&with_basic(wrapper), ANA_BASIC).await, Err(503));
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_referral_or_a_misspelt_base_gives_503() {
    let (log, slapd) = (Log::capture(), Slapd::new());
    let referral = "dn: ou=far,ou=team,ou=groups,dc=example\nobjectClass: referral\n\
                    objectClass: extensibleObject\nref: ldap://127.0.0.1:1/ou=far,dc=other\n";
    slapd.change(&(unit("ou=team") + referral));
    for wrapper in METHODS.map(|method| slapd.wrapper().groups(method)) {
        for base in ["ou=groups", "ou=far,ou=team,ou=groups", "ou=gruops"] {
            let app = with_basic(wrapper.clone().group_base(format!("{base},dc=example")));
            assert_eq!(roles(&app, ANA_BASIC).await, Err(503), "{base}");
        }
        let app = with_basic(wrapper.group_scope(GroupScope::One));
        assert_eq!(roles(&app, ANA_BASIC).await, has(&["EDITOR"]));
    }
    assert!(log.text().contains("behind a referral") && log.text().contains("gruops"));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn member_of_needs_no_right_to_read_the_groups() {
    let slapd = Slapd::with(&format!(
        "access to dn.subtree=ou=groups,dc=example by * none\n{READER_READS}"
    ));
    let app = with_basic(as_reader(&slapd).groups(Groups::MemberOf));
    assert_eq!(roles(&app, ANA_BASIC).await, has(&["EDITOR"]));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn groups_past_the_size_limit_are_paged_or_refused() {
    let groups = String::from_iter((0..600).map(|n| group(&format!("cn=G{n}"))));
    for (limits, expected) in [
        ("size=500 size.prtotal=unlimited", Ok(601)),
        ("size=5 size.prtotal=unlimited", Ok(601)),
        ("size=500", Err(503)),
        ("size=1000 size.prtotal=disabled", Ok(601)),
        ("size.soft=500 size.hard=unlimited size.pr=10", Ok(601)),
        ("size=500 size.prtotal=disabled", Err(503)),
    ] {
        let slapd = Slapd::with(&format!("dbnosync\nlimits users {limits}\n{READER_READS}"));
        slapd.change(&groups);
        let found = roles(&with_basic(as_reader(&slapd)), ANA_BASIC).await;
        assert_eq!(found.map(|roles| roles.len()), expected, "{limits}");
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_member_of_that_is_hidden_gives_503_and_one_that_is_empty_does_not() {
    let slapd = Slapd::with(&format!(
        "access to attrs=memberOf by * none\n{READER_READS}"
    ));
    let app = with_basic(as_reader(&slapd).groups(Groups::MemberOf));
    assert_eq!(roles(&app, ANA_BASIC).await, Err(503));
    slapd.change("dn: cn=EDITOR,ou=groups,dc=example\nchangetype: delete\n");
    assert_eq!(roles(&app, ANA_BASIC).await, has(&[]));
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_group_that_lists_only_a_second_name_gives_503() {
    let slapd = Slapd::new();
    let app = with_basic(slapd.wrapper());
    slapd.change(&replace(ANA_DN, "uid", "alias\nuid: ana"));
    assert_eq!(roles(&app, ANA_BASIC).await, has(&["EDITOR"]));
    slapd.change("dn: cn=BANNED,ou=groups,dc=example\nobjectClass: posixGroup\ngidNumber: 7\nmemberUid: alias\n");
    assert_eq!(roles(&app, ANA_BASIC).await, Err(503));
}
