use secure_runtime::{
    AccessDenied, Authentication, DenialKind, Rule, SecurityContext, secured, with_user,
};
use secure_tests::{allows, anonymous, denial, ran, user};

use crate::model::{Doc, Outcome, User, UserId, doc, member};

#[secured(access = "#doc.owner == principal.id")]
fn edit(doc: &Doc) -> Outcome {
    ran(())
}

#[secured(access = "#doc.owner != authentication.principal.id")]
fn review(doc: &Doc) -> Outcome {
    ran(())
}

#[test]
fn a_field_of_the_principal_compares_as_its_own_type() {
    assert!(allows(&member(), || edit(&doc(1))) && !allows(&member(), || edit(&doc(2))));
    assert!(allows(&member(), || review(&doc(2))) && !allows(&member(), || review(&doc(1))));
    assert_eq!(denial(|| edit(&doc(1))), Some(DenialKind::NoContext));
}

#[test]
fn with_no_principal_of_the_declared_type_every_field_is_absent() {
    #[secured(access = "principal.id != null")]
    fn has_one() -> Outcome {
        ran(())
    }
    let of_another_type =
        SecurityContext::new(Authentication::builder("ana").principal(UserId(1)).build());
    for context in [anonymous(), user("ana", &[]), of_another_type] {
        for owner in [1, 2] {
            assert!(
                !allows(&context, || edit(&doc(owner)))
                    && !allows(&context, || review(&doc(owner)))
            );
        }
        assert!(!allows(&context, has_one));
    }
    assert!(allows(&member(), has_one));
}

#[test]
fn principal_alone_is_still_the_name() {
    #[secured(access = "#name == principal and principal.id.0 == 1")]
    fn open(name: &str) -> Outcome {
        ran(())
    }
    assert!(allows(&member(), || open("ana")) && !allows(&member(), || open("bob")));
}

#[test]
#[with_user("bob", principal = User { id: UserId(2), ..User::default() })]
fn a_filter_and_post_read_the_principal() {
    #[secured(
        post_filter = "filterObject.owner == principal.id",
        post = "returnObject.len() < 2"
    )]
    fn mine(all: Vec<Doc>) -> Result<Vec<Doc>, AccessDenied> {
        Ok(all)
    }
    assert_eq!(
        mine(vec![doc(1), doc(2), Doc::default()]).unwrap()[0].owner,
        Some(UserId(2))
    );
    assert!(mine(vec![doc(2), doc(2)]).is_err());
}

#[test]
fn whoever_acts_as_another_has_only_that_ones_principal() {
    let as_bob = member().run_as(Authentication::builder("bob").build());
    assert!(!allows(&as_bob, || edit(&doc(1))));
    assert_eq!(as_bob.actor().map(Authentication::name), Some("ana"));
    assert!(member().actor().is_none());
}

#[test]
fn a_rule_that_is_read_at_run_time_refuses_what_needs_types() {
    for (text, part) in [
        ("principal.id == 1", "principal"),
        ("hasRole(Role::Admin)", "Role::Admin"),
        ("principal in names::ALL", "names::ALL"),
    ] {
        let error = Rule::parse(text).unwrap_err();
        assert!(
            error.message().contains("needs the program's types"),
            "{error}"
        );
        assert_eq!(&text[error.span()], part);
    }
}
