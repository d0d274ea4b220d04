//! The defaults for Active Directory, against Samba's domain controller.

use secure_ldap::{Attribute, GroupScope, Groups};
use serde_json::json;

use crate::samba::{PASSWORD, ROOT, Samba};
use crate::{basic, has, replace, roles, with_basic};

fn pair(name: &str) -> String {
    format!("{name}:{PASSWORD}")
}

fn group(name: &str, unit: &str, member: &str) -> String {
    format!(
        "dn: CN={name},{unit},{ROOT}\nobjectClass: group\nsAMAccountName: {name}\nmember: {member}\n\n"
    )
}

#[tokio::test]
#[ignore = "needs root, samba-ad-dc and ldap-utils"]
async fn each_spelling_of_a_name_is_one_user() {
    let samba = Samba::new();
    samba.add_user(
        "ana",
        "userPrincipalName: a.munoz@mail.example\ndisplayName: Ana Muñoz",
    );
    let app = with_basic(samba.wrapper());
    for name in [
        "ANA",
        "A.Munoz@mail.example",
        "ana@corp.example",
        r"corp\ana",
    ] {
        let mut client = app.client();
        client
            .post("/login", &format!("username={name}&password={PASSWORD}"))
            .await;
        for me in [client.me().await, basic(&app, pair(name)).me().await] {
            assert_eq!(
                json!([me["user"], me["credentials"]["full_name"]]),
                json!(["ana", "Ana Muñoz"]),
                "{name}"
            );
        }
    }
    for name in [
        r"OTHER\ana",
        "ana@other.example",
        r"CORP\",
        r"CORP\CORP\ana",
        r"CORP\ana@corp.example",
        "dc$",
    ] {
        assert_eq!(roles(&app, &pair(name)).await, Err(401), "{name}");
    }
    // An unknown name shares its count between spellings, as a known one does.
    for name in ["ana", "nobody"] {
        for _ in 0..5 {
            assert_eq!(roles(&app, &format!(r"CORP\{name}:wrong")).await, Err(401));
        }
        assert_eq!(
            roles(&app, &format!("{name}@corp.example:wrong")).await,
            Err(429)
        );
    }
}

#[tokio::test]
#[ignore = "needs root, samba-ad-dc and ldap-utils"]
async fn a_disabled_expired_or_locked_account_loses_its_form_login() {
    let samba = Samba::new();
    let app = with_basic(samba.wrapper().user_filter("(sAMAccountName={user})"));
    for (name, change) in [
        ("disabled", Some(("userAccountControl", "514"))),
        ("expired", Some(("accountExpires", "132000000000000000"))),
        ("reset", Some(("pwdLastSet", "0"))),
        ("locked", None),
    ] {
        let dn = samba.add_user(name, "accountExpires: 190000000000000000");
        let mut client = app.client();
        client
            .post("/login", &format!("username={name}&password={PASSWORD}"))
            .await;
        assert_eq!(client.get("/me").await.status, 200, "{name}");
        match change {
            Some((attribute, value)) => samba.change(&replace(&dn, attribute, value)),
            None => {
                for guess in 0..3 {
                    assert_eq!(roles(&app, &format!("{name}:{guess}")).await, Err(401));
                }
            }
        }
        let runs = app.runs();
        assert_eq!(
            (client.get("/me").await.status, app.runs()),
            (302, runs),
            "{name}"
        );
        assert_eq!(roles(&app, &pair(name)).await, Err(401), "{name}");
    }
}

#[tokio::test]
#[ignore = "needs root, samba-ad-dc and ldap-utils"]
async fn nested_and_primary_groups_and_ranges_are_roles() {
    let samba = Samba::new();
    let ana = samba.add_user("ana", "");
    let inside = |name| format!("CN={name},OU=Shop,{ROOT}");
    samba.change(
        &[
            format!("dn: OU=Team,OU=Shop,{ROOT}\nobjectClass: organizationalUnit\n\n"),
            group("ADMIN", "OU=Team,OU=Shop", &ana),
            group("EDITOR", "OU=Shop", &ana),
            group("READER", "OU=Shop", &inside("EDITOR")),
            group("BANNED", "OU=Shop", &ana),
            group("WATCHED", "OU=Shop", &inside("BANNED")),
        ]
        .concat(),
    );
    samba.set_primary_group("ana", "BANNED");
    let direct = samba.wrapper().groups(Groups::MemberOf);
    // Samba sends ranges only when it is asked for one.
    let ranged = direct
        .clone()
        .attribute(Attribute::Position, "memberOf;range=0-0");
    for (wrapper, expected) in [
        (
            samba.wrapper(),
            has(&["BANNED", "EDITOR", "READER", "WATCHED"]),
        ),
        (direct, has(&["BANNED", "EDITOR"])),
        (ranged, has(&["BANNED", "EDITOR"])),
    ] {
        assert_eq!(
            roles(&with_basic(wrapper.clone()), &pair("ana")).await,
            expected
        );
        // The root refers to the configuration's partition, which loses no group.
        let from_root = wrapper
            .user_base(ROOT)
            .group_base(ROOT)
            .group_scope(GroupScope::Sub);
        let all = roles(&with_basic(from_root), &pair("ana")).await.unwrap();
        assert!(
            ["ADMIN", "BANNED", "Domain Users"]
                .iter()
                .all(|role| all.contains(&(*role).to_owned())),
            "{all:?}"
        );
    }

    samba.change(&String::from_iter(
        (0..300).map(|n| group(&format!("G{n}"), "OU=Shop", &ana)),
    ));
    assert_eq!(
        roles(&with_basic(samba.wrapper()), &pair("ana"))
            .await
            .map(|all| all.len()),
        Ok(304)
    );
}
