//! `permit`, and the proof that it gives.

use std::sync::Arc;

use secure_runtime::{DenialKind, Permitted, rule, secured};
use secure_tests::{allows, denial, ran, wrote};

use crate::model::{Doc, Outcome, UserId, doc, member};

#[rule("#doc.owner == principal.id", reason = "not_yours")]
fn may_edit(doc: &Doc);

#[rule("#id == principal.id")]
fn is_own(id: UserId);

fn save<T>(_: Permitted<T, may_edit>) -> Outcome {
    ran(())
}

#[test]
fn code_that_takes_a_proof_runs_only_for_a_value_that_passed() {
    for (owner, is_ana) in [(1, true), (2, false)] {
        let passes = |call: &dyn Fn() -> Outcome| assert_eq!(allows(&member(), call), is_ana);
        passes(&|| save::<Doc>(may_edit::permit(doc(owner))?));
        passes(&|| save(may_edit::permit(&doc(owner))?));
        passes(&|| save(may_edit::permit(Arc::new(doc(owner)))?));
        passes(&|| ran(is_own::permit(UserId(owner))?).map(drop));
    }
    assert_eq!(
        denial(|| save(may_edit::permit(doc(1))?)),
        Some(DenialKind::NoContext)
    );
    let denied = member()
        .sync_scope(|| may_edit::permit(doc(2)))
        .unwrap_err();
    assert_eq!(denied.reason(), Some("not_yours"));
}

#[test]
fn a_rule_of_another_crate_permits_an_owned_text() {
    let permit = |author: &str| member().sync_scope(|| wrote::permit(author.to_owned()));
    let author: Permitted<String, wrote> = permit("ana").unwrap();
    assert_eq!(format!("{author:?}"), r#"Permitted("ana")"#);
    assert!(permit("bob").is_err());
}

#[test]
fn a_changed_value_is_asked_about_again() {
    member().sync_scope(|| {
        let mut doc = may_edit::permit(doc(1)).unwrap().into_inner();
        doc.owner = Some(UserId(2));
        assert!(denial(|| save(may_edit::permit(doc)?)).is_some());
    });
}

#[test]
fn a_rule_reads_through_a_proof() {
    #[secured(access = "@may_edit(#doc) and #doc.state == ''")]
    fn publish(doc: &Permitted<Doc, may_edit>) -> Outcome {
        ran(())
    }
    let doc = member().sync_scope(|| may_edit::permit(doc(1))).unwrap();
    assert!(allows(&member(), || publish(&doc)));
    assert!(!allows(&secure_tests::user("bob", &[]), || publish(&doc)));
}

#[test]
fn a_proof_takes_no_room() {
    assert_eq!(
        size_of::<Option<Permitted<&Doc, may_edit>>>(),
        size_of::<&Doc>()
    );
}

#[test]
fn a_rule_compiles_though_it_can_permit_nothing() {
    #[rule("!#names.is_empty()")]
    fn has_any(names: &[impl AsRef<str>]);

    #[rule("#name.to_string() == principal")]
    fn shows_name(name: &dyn std::fmt::Display);

    assert!(member().sync_scope(|| has_any::allows(&["a"]) && shows_name::allows(&"ana")));

    struct Line<'a>(&'a str);

    #[rule("#line.0 == principal")]
    fn is_named(line: &Line<'_>);

    assert!(member().sync_scope(|| is_named::allows(&Line("ana"))));
}
