use secure_runtime::{may_call, protect_crud, protect_pointcut, rule};
use secure_tests::{allows, anonymous, user};

use crate::model::{Rank, Role, ana, member};

#[rule("principal.rank == Rank::Owner", reason = "owners_only")]
fn is_owner();

protect_pointcut! {
    "execution(* crate::pointcuts::desk::manage(..))" => "hasRole(Role::HeadClerk) or !(principal.rank < Rank::Admin)",
    "execution(* crate::pointcuts::desk::close(..))" => "isAuthenticated() and @is_owner()",
}

protect_crud! {
    within = "crate::pointcuts::desk",
    read = "hasRole(Role::Reader)",
    write = "principal.rank in {Rank::Admin, Rank::Owner} and hasRole(Role::Editor)",
}

#[secure_runtime::secured]
mod desk {
    use secure_tests::ran;

    use crate::model::Outcome;

    pub fn manage() -> Outcome {
        ran(())
    }

    pub fn close() -> Outcome {
        ran(())
    }

    pub fn find() -> Outcome {
        ran(())
    }

    pub fn remove() -> Outcome {
        ran(())
    }
}

#[test]
fn a_pointcut_reads_the_principal_roles_and_named_rules() {
    for (context, expected) in [
        (anonymous(), [false; 4]),
        (member(), [false; 4]),
        (user("no principal", &["ADMIN"]), [true, false, true, false]),
        (
            user("no principal", &["READER"]),
            [false, false, true, false],
        ),
        (ana(Rank::Admin, &[Role::Editor]), [true, false, true, true]),
        (ana(Rank::Owner, &[]), [true, true, false, false]),
    ] {
        let calls = [desk::manage, desk::close, desk::find, desk::remove];
        assert_eq!(
            calls.map(|call| allows(&context, call)),
            expected,
            "{context:?}"
        );
        let asked = || {
            [
                may_call!(desk::manage),
                may_call!(desk::close),
                may_call!(desk::find),
                may_call!(desk::remove),
            ]
        };
        assert_eq!(context.sync_scope(asked), expected);
    }
    assert_eq!(
        member().sync_scope(desk::close).unwrap_err().reason(),
        Some("owners_only")
    );
}
