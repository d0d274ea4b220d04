//! What a predicate takes and returns, and an authority that only the call names.

use std::fmt::Debug;

use secure_runtime::{AccessDenied, Authentication, DenialKind, rule, secured};
use secure_tests::{allows, now, ran};

use crate::model::{Doc, Outcome, Rank, Role, UserId, ana, doc, member};

fn is_first(_: &Authentication, id: &UserId) -> bool {
    id.0 == 1
}

fn is_unset(_: &Authentication, id: &Option<UserId>) -> bool {
    id.is_none()
}

fn prints_none<T: Debug>(_: &Authentication, value: &T) -> bool {
    format!("{value:?}") == "None"
}

fn shows_none(_: &Authentication, value: &dyn Debug) -> bool {
    format!("{value:?}") == "None"
}

fn has_any<T>(_: &Authentication, all: &[T]) -> bool {
    !all.is_empty()
}

#[test]
fn an_argument_comes_out_of_its_option_unless_the_parameter_takes_that() {
    let docs = [
        Doc {
            reviewers: Some(vec![None]),
            ..doc(1)
        },
        doc(2),
        Doc::default(),
    ];
    macro_rules! cases {
        ($($rule:literal => $expected:expr;)+) => {$({
            #[secured(access = $rule)]
            fn guarded(doc: &Doc) -> Outcome {
                ran(())
            }
            #[rule($rule)]
            fn named(doc: &Doc);
            assert_eq!(docs.each_ref().map(|doc| allows(&member(), || guarded(doc))), $expected, $rule);
            assert_eq!(member().sync_scope(|| docs.each_ref().map(named::allows)), $expected, $rule);
        })+};
    }
    cases! {
        "@is_first(#doc.owner)" => [true, false, false];
        "!@is_first(#doc.owner)" => [false, true, false];
        "@is_unset(#doc.owner)" => [false, false, true];
        "@prints_none(#doc.owner)" => [false, false, true];
        "@shows_none(#doc.owner)" => [false, false, true];
        "@has_any(#doc.reviewers)" => [true, false, false];
        "!@has_any(#doc.editors)" => [true, true, true];
    }
}

struct Desk;

impl Desk {
    async fn is_for(&self, who: &Authentication, name: &str) -> bool {
        who.name() == name
    }

    #[secured(access = "isAuthenticated() and !@self.is_for(#name).await")]
    async fn greet(&self, name: &Option<String>) -> Outcome {
        ran(())
    }
}

#[test]
fn so_does_that_of_a_method_which_awaits() {
    let names = [Some("bob"), Some("ana"), None].map(|name| name.map(str::to_owned));
    let passes = names.map(|name| allows(&member(), || now(Desk.greet(&name))));
    assert_eq!(passes, [true, false, false]);
}

fn check_first(who: &Authentication, id: &UserId) -> Outcome {
    is_first(who, id)
        .then_some(())
        .ok_or(AccessDenied::new(DenialKind::NoRule))
}

#[test]
fn the_err_of_a_check_is_returned_and_no_not_turns_it_into_a_pass() {
    #[secured(access = "@check_first(#id)")]
    fn first(id: UserId) -> Outcome {
        ran(())
    }
    #[secured(access = "!@check_first(#id)")]
    fn other(id: UserId) -> Outcome {
        ran(())
    }
    let kind = |call: fn(UserId) -> Outcome, id| {
        secure_tests::denial(|| member().sync_scope(|| call(UserId(id))))
    };
    assert_eq!(
        [1, 2].map(|id| kind(first, id)),
        [None, Some(DenialKind::NoRule)]
    );
    assert_eq!(
        [1, 2].map(|id| kind(other, id)),
        [DenialKind::Forbidden, DenialKind::NoRule].map(Some)
    );
}

#[test]
fn the_call_can_name_the_authority_or_the_role() {
    #[secured(access = "hasAuthority(#needed)")]
    fn with(needed: Option<&str>) -> Outcome {
        ran(())
    }
    #[secured(access = "isAuthenticated() and !hasAnyAuthority('other', #needed)")]
    fn without(needed: Option<&str>) -> Outcome {
        ran(())
    }
    #[secured(access = "isAuthenticated() and #roles.all(|role| hasRole(role))")]
    fn grant(roles: &[Role]) -> Outcome {
        ran(())
    }
    let editor = ana(Rank::Member, &[Role::Editor]);
    let names = [Some("orders:read"), Some("orders:purge"), Some(" "), None];
    assert_eq!(
        names.map(|name| allows(&editor, || with(name))),
        [true, false, false, false]
    );
    assert_eq!(
        names.map(|name| allows(&editor, || without(name))),
        [false, true, false, false]
    );
    assert!(allows(&editor, || grant(&[Role::Editor, Role::Reader])));
    assert!(!allows(&editor, || grant(&[Role::Editor, Role::Admin])));
}
