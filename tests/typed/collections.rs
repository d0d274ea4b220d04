//! `any` and `all` over a collection in memory.

use std::collections::{BTreeMap, HashMap};

use secure_runtime::{AccessDenied, Authentication, may_call, protect_pointcut, rule, secured};
use secure_tests::{allows, anonymous, now, ran, runs, user};

use crate::model::{Doc, OrgId, Outcome, Rank, Role, User, UserId, ana, as_user, doc, member};

/// True, false or unknown, from whether a rule and its opposite allow.
fn truth(passes: bool, opposite_passes: bool) -> Option<bool> {
    assert!(!(passes && opposite_passes));
    (passes || opposite_passes).then_some(passes)
}

#[test]
fn any_is_the_or_of_its_elements_and_all_is_their_and() {
    type Flags = Option<Vec<Option<bool>>>;
    macro_rules! truth_of {
        ($rule:literal, $opposite:literal, $flags:expr) => {{
            #[secured(access = $rule)]
            fn direct(_flags: &Flags) -> Outcome {
                ran(())
            }
            #[secured(access = $opposite)]
            fn opposite(_flags: &Flags) -> Outcome {
                ran(())
            }
            #[rule($rule)]
            fn named(_flags: &Flags);
            #[secured(access = "!@named(#flags)")]
            fn not_named(flags: &Flags) -> Outcome {
                ran(())
            }
            let [direct, opposite, not_named] =
                [direct, opposite, not_named].map(|call| allows(&member(), || call($flags)));
            assert_eq!(member().sync_scope(|| named::allows($flags)), direct);
            assert_eq!(not_named, opposite);
            truth(direct, opposite)
        }};
    }
    let (yes, no) = (Some(true), Some(false));
    for (flags, any, all) in [
        (None, None, None),
        (Some(vec![]), no, yes),
        (Some(vec![yes, yes]), yes, yes),
        (Some(vec![yes, no]), yes, no),
        (Some(vec![no, no]), no, no),
        (Some(vec![None, yes]), yes, None),
        (Some(vec![None, no]), None, no),
    ] {
        assert_eq!(
            truth_of!("#_flags.any(|f| f)", "!#_flags.any(|f| f)", &flags),
            any
        );
        assert_eq!(
            truth_of!("#_flags.iter().all(|f| f)", "!(#_flags.all(|f| f))", &flags),
            all
        );
        let rule = truth_of!(
            "#_flags.any(|f| f and false)",
            "!#_flags.any(|f| f and false)",
            &flags
        );
        assert_eq!(rule, flags.as_ref().and(no), "unknown and false is false");
    }
}

#[rule(
    "#doc.owner == principal.id or #doc.reviewers.any(|r| r == principal.id)",
    reason = "not_yours"
)]
fn may_review(doc: &Doc);

#[secured(access = "isAuthenticated() and #docs.all(|d| @may_review(d))")]
fn review(docs: &[Doc]) -> Outcome {
    ran(())
}

#[test]
fn a_batch_is_refused_for_any_one_of_its_elements() {
    let reviewed = Doc {
        reviewers: Some(vec![None, Some(UserId(1))]),
        ..doc(2)
    };
    assert!(allows(&member(), || review(&[doc(1), reviewed.clone()])));
    assert!(!allows(&member(), || review(&[doc(1), reviewed, doc(2)])));
    let denied = member()
        .sync_scope(|| review(&[doc(1), doc(2)]))
        .unwrap_err();
    assert_eq!(denied.reason(), Some("not_yours"));
}

#[rule(
    "#docs.any(|d| @may_review(d) and d.editors.all(|e| e != d.state or hasRole(Role::Editor)))"
)]
fn has_one_to_review(docs: &[Doc]);

#[test]
fn they_nest_and_a_body_sees_the_outer_element_and_the_roles() {
    let locked = Doc {
        editors: vec!["bob".to_owned(), "cy".to_owned()],
        state: "cy".to_owned(),
        ..doc(1)
    };
    let docs = [doc(2), locked];
    assert!(!member().sync_scope(|| has_one_to_review::allows(&docs)));
    assert!(ana(Rank::Member, &[Role::Editor]).sync_scope(|| has_one_to_review::allows(&docs)));
    assert!(member().sync_scope(|| has_one_to_review::allows(&[doc(2), doc(1)])));
}

async fn is_small(_: &Authentication, id: &u8) -> Result<bool, AccessDenied> {
    match id {
        0 => Err(AccessDenied::new(secure_runtime::DenialKind::NoRule)),
        _ => Ok(*id < 10),
    }
}

#[secured(access = "isAuthenticated() and #ids.all(|id| @is_small(id).await)")]
async fn remove(ids: Vec<u8>) -> Outcome {
    ran(())
}

#[test]
fn a_body_can_await_and_fail() {
    fn sent<F: Send>(future: F) -> F {
        future
    }
    for (ids, passes) in [([1, 2], true), ([1, 20], false), ([1, 0], false)] {
        assert_eq!(allows(&member(), || now(sent(remove(ids.into())))), passes);
    }
}

struct Own;

impl Own {
    fn any(&self, number: &u8) -> bool {
        *number == 1
    }
}

#[test]
fn any_with_no_closure_is_a_method_of_the_users() {
    #[rule("#own.any(#number)")]
    fn asks(own: &Own, number: u8);

    member().sync_scope(|| assert!(asks::allows(&Own, 1) && !asks::allows(&Own, 2)));
}

protect_pointcut! {
    "execution(* crate::collections::manage(..))" =>
        "principal.ranks.any(|r| r.1 >= Rank::Admin or (hasRole(Role::Editor) and principal.teams.any(|t| t > 5)))",
}

#[secured]
fn manage() -> Outcome {
    ran(())
}

#[test]
fn a_pointcut_goes_through_a_map_of_the_principals() {
    let caller = |rank, team, roles| {
        let (ranks, teams) = ([(OrgId(1), rank)].into(), vec![team]);
        as_user(
            User {
                ranks,
                teams,
                ..User::default()
            },
            roles,
        )
    };
    assert!(allows(&caller(Rank::Admin, 1, &[]), manage));
    assert!(allows(&caller(Rank::Member, 6, &[Role::Editor]), manage));
    assert!(!allows(&caller(Rank::Member, 6, &[]), manage));
    assert!(!allows(&caller(Rank::Member, 1, &[Role::Editor]), manage));
    assert!(!allows(&user("no principal", &["ADMIN"]), manage));
}

#[test]
fn may_call_looks_into_a_body_and_knows_that_all_holds_for_no_element() {
    #[secured(access = "#ids.any(|id| id == principal.id and hasRole(Role::Editor))")]
    fn one(ids: &[UserId]) -> Outcome {
        ran(())
    }
    #[secured(
        access = "isAuthenticated() and #ids.all(|id| id == principal.id and hasRole(Role::Editor))"
    )]
    fn each(ids: &[UserId]) -> Outcome {
        ran(())
    }
    let callers = [anonymous(), member(), ana(Rank::Member, &[Role::Editor])];
    let asked = callers.map(|caller| caller.sync_scope(|| [may_call!(one), may_call!(each)]));
    assert_eq!(asked, [[false, false], [false, true], [true, true]]);
    assert_eq!(runs(), 0);
}

#[test]
fn a_filter_reaches_each_element_of_a_map_of_lists() {
    #[secured(post_filter = "filterObject.key < 9 and @may_review(filterObject.item)")]
    fn by_team(all: HashMap<u8, Vec<Doc>>) -> Result<HashMap<u8, Vec<Doc>>, AccessDenied> {
        Ok(all)
    }
    #[secured(pre_filter = "filterObject.item > 1")]
    fn thin_out(all: &mut BTreeMap<u8, Vec<u8>>) -> Outcome {
        Ok(())
    }
    struct Line {
        item: u8,
    }
    #[secured(pre_filter = "filterObject.item > 1")]
    fn count(lines: Vec<Line>) -> Result<usize, AccessDenied> {
        Ok(lines.len())
    }
    member().sync_scope(|| {
        let all = [
            (1, vec![doc(2), doc(1)]),
            (2, vec![doc(2)]),
            (9, vec![doc(1)]),
        ];
        let kept = by_team(all.into()).unwrap();
        let kept = kept
            .iter()
            .flat_map(|(key, docs)| docs.iter().map(|doc| (*key, doc.owner)));
        assert_eq!(Vec::from_iter(kept), [(1, Some(UserId(1)))]);

        let mut all = BTreeMap::from([(1, vec![3, 1, 2]), (2, vec![1])]);
        thin_out(&mut all).unwrap();
        assert_eq!(all, BTreeMap::from([(1, vec![3, 2])]));
        assert_eq!(count(vec![Line { item: 1 }, Line { item: 2 }]), Ok(1));
    });
}
