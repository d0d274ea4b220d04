use secure_runtime::{ProblemKind, Rule, secured};
use secure_tests::{allows, ran, user};

use crate::model::{Outcome, Rank, Role, ana};

const ALL: [Role; 5] = [
    Role::Admin,
    Role::Editor,
    Role::Reader,
    Role::HeadClerk,
    Role::HRLevel2Agent,
];
const CLERK: &str = "HEAD_CLERK";
const WRITE: &str = "orders:write";

#[test]
fn a_variant_is_held_in_capitals_or_under_its_own_name() {
    let names = [
        "ROLE_ADMIN",
        "ROLE_X21A-IN-0003",
        "ROLE_READER",
        "ROLE_HEAD_CLERK",
        "ROLE_HR_LEVEL2_AGENT",
    ];
    assert!(ALL.iter().map(Role::as_ref).eq(names));
}

#[test]
fn variants_texts_and_constants_mix_under_one_hierarchy() {
    macro_rules! holders {
        ($($rule:literal => $($role:ident)*;)+) => {$({
            #[secured(access = $rule)]
            fn guarded() -> Outcome {
                ran(())
            }
            let passing = ALL.into_iter().filter(|role| allows(&ana(Rank::Member, &[*role]), guarded));
            assert_eq!(Vec::from_iter(passing), [$(Role::$role),*], $rule);
        })+};
    }
    holders! {
        "hasRole(Role::Reader)" => Admin Editor Reader;
        "hasRole('HEAD_CLERK')" => Admin HeadClerk;
        "hasRole(self::CLERK)" => Admin HeadClerk;
        "hasAnyRole('ADMIN', Role::HRLevel2Agent, 'HEAD_CLERK')" => Admin HeadClerk HRLevel2Agent;
        "hasAllRoles(Role::Reader, Role::HeadClerk)" => Admin;
        "hasAuthority('orders:read')" => Admin Editor Reader;
        "hasAuthority(self::WRITE)" => Admin Editor;
        "isAuthenticated() and !hasAnyRole(Role::Editor, Role::HeadClerk)" => Reader HRLevel2Agent;
        "(hasRole(Role::Reader) and !hasRole(Role::Admin)) and principal.id != null and hasRole(Role::Editor)" => Editor;
    }
}

#[test]
fn a_text_from_a_provider_is_the_same_role() {
    #[secured(access = "hasRole(Role::Editor)")]
    fn edit() -> Outcome {
        ran(())
    }
    let editor = user("ana", &["X21A-IN-0003"]);
    assert!(allows(&editor, edit) && !allows(&user("ana", &["EDITOR"]), edit));
    assert!(editor.authentication().has_authority("stock:read"));
    assert!(
        Rule::parse("hasAuthority('orders:write')")
            .unwrap()
            .allows(&editor)
    );
}

#[test]
fn the_enum_is_the_catalogue() {
    assert!(
        Rule::parse("hasRole('HEAD_CLERK')")
            .unwrap()
            .verify()
            .is_ok()
    );
    let error = Rule::parse("hasRole('HEADCLERK')")
        .unwrap()
        .verify()
        .unwrap_err();
    assert_eq!(error.problems()[0].kind(), ProblemKind::UnknownRole);
}
