use std::sync::Arc;

use secure_runtime::{AccessDenied, Authentication, DenialKind, Origin, rule, secured};
use secure_tests::{allows, anonymous, denial, now, ran, user, wrote};

use crate::model::{Doc, Outcome, Rank, Role, ana, doc, member};
use rules::{may_edit, owns as is_owner};

pub mod rules {
    use secure_runtime::rule;

    use crate::model::{Doc, Role};

    #[rule("#doc.owner == principal.id")]
    pub fn owns(doc: &Doc);

    /// Its owner, and an admin.
    #[rule("@owns(#doc) or hasRole(Role::Admin)")]
    pub fn may_edit(doc: &Doc);
}

#[test]
fn allows_and_require_ask_the_current_caller() {
    let edit = |doc: Doc| {
        let may_edit = may_edit::allows(&doc);
        assert_eq!(may_edit, may_edit::require(&doc).is_ok());
        may_edit::require(&doc)?;
        ran(())
    };
    assert!(allows(&member(), || edit(doc(1))) && !allows(&member(), || edit(doc(2))));
    assert!(allows(&ana(Rank::Member, &[Role::Admin]), || edit(
        Doc::default()
    )));
    assert_eq!(denial(|| edit(doc(1))), Some(DenialKind::NoContext));

    let denied = anonymous().sync_scope(|| edit(doc(1))).unwrap_err();
    assert_eq!(denied.kind(), DenialKind::Unauthenticated);
    assert_eq!(
        denied.function().unwrap().path(),
        "typed::named::rules::may_edit"
    );
    assert_eq!(*denied.rule().unwrap().origin(), Origin::NamedRule);
}

#[test]
fn unknown_stays_unknown_through_a_named_rule() {
    #[secured(access = "!@is_owner(#doc)")]
    fn review(doc: &Doc) -> Outcome {
        ran(())
    }
    #[rule("not @rules::may_edit(#doc)")]
    fn is_outsider(doc: &Doc);

    for (doc, passes) in [(doc(2), true), (doc(1), false), (Doc::default(), false)] {
        assert_eq!(allows(&member(), || review(&doc)), passes);
        assert_eq!(member().sync_scope(|| is_outsider::allows(&doc)), passes);
        assert!(!allows(&anonymous(), || review(&doc)));
    }
}

#[test]
fn an_argument_is_found_through_pointers_and_options() {
    #[secured(access = "!@is_owner(#doc)")]
    async fn review(doc: Option<Arc<Doc>>) -> Outcome {
        ran(())
    }
    #[secured(post = "returnObject == null or @may_edit(returnObject)")]
    fn find(doc: Option<Doc>) -> Result<Option<Doc>, AccessDenied> {
        Ok(doc)
    }
    #[secured(post_filter = "@may_edit(filterObject)")]
    fn list() -> Result<Vec<Doc>, AccessDenied> {
        Ok(vec![doc(2), doc(1), Doc::default()])
    }
    let docs = || [Some(doc(1)), Some(doc(2)), None];
    assert_eq!(
        docs().map(|doc| allows(&member(), || now(review(doc.map(Arc::new))))),
        [false, true, false]
    );
    member().sync_scope(|| {
        assert_eq!(docs().map(|doc| find(doc).is_ok()), [true, false, true]);
        assert_eq!(list().unwrap().len(), 1);
    });
}

#[test]
fn a_named_rule_takes_values_literals_slices_and_predicates() {
    fn is_even(_: &Authentication, number: &u64) -> bool {
        number.is_multiple_of(2)
    }
    #[rule("principal.rank >= #least and @is_even(#number) and #tag in #tags")]
    fn fits(least: Rank, number: u64, tag: &str, tags: &[&str]);

    #[secured(access = "@fits(Rank::Admin, 2, 'a', #tags)")]
    fn open(tags: [&str; 1]) -> Outcome {
        ran(())
    }
    let admin = ana(Rank::Admin, &[]);
    assert!(
        allows(&admin, || open(["a"]))
            && !allows(&admin, || open(["b"]))
            && !allows(&member(), || open(["a"]))
    );
    admin.sync_scope(|| {
        assert!(
            fits::allows(Rank::Admin, 4, "a", &["a"]) && !fits::allows(Rank::Admin, 3, "a", &["a"])
        )
    });
}

#[test]
fn a_named_rule_comes_from_another_crate() {
    #[secured(access = "@wrote(#author)")]
    fn edit(author: String) -> Outcome {
        ran(())
    }
    assert!(
        allows(&user("ana", &[]), || edit("ana".into()))
            && !allows(&user("bob", &[]), || edit("ana".into()))
    );
    assert!(user("ana", &[]).sync_scope(|| wrote::allows("ana")));
}

#[test]
fn only_a_plain_permit_all_needs_no_context() {
    #[rule("permitAll")]
    fn anyone();
    #[rule("true")]
    fn any_caller();

    assert!(anyone::allows() && anyone::require().is_ok());
    assert!(!any_caller::allows() && anonymous().sync_scope(any_caller::allows));
}
