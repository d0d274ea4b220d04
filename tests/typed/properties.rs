//! Attributes and named rules against a model that is written by hand in `terms.tsv`.

use proptest::collection::{btree_map, hash_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use secure_core::__private::{Place, parse_rule};
use secure_runtime::{Authentication, SecurityContext, may_call, rule, secured};
use secure_tests::{allows, anonymous, ran};

use crate::model::{Doc, OrgId, Outcome, Rank, Role, User, UserId};
use crate::named::rules::owns;

#[derive(Clone, Copy)]
struct Facts<'a> {
    doc: &'a Doc,
    user: Option<&'a User>,
    name: Option<&'a str>,
    roles: &'a [Role],
}

impl Facts<'_> {
    fn ask(self, term: impl Fn(Self) -> Option<bool>) -> Option<bool> {
        term(self)
    }
}

struct Case {
    text: &'static str,
    model: fn(Facts<'_>) -> Option<bool>,
    named: fn(&Doc) -> bool,
    may_call: fn() -> bool,
    holds: [fn(&Doc) -> Outcome; 2],
    fails: [fn(&Doc) -> Outcome; 2],
}

fn cases() -> impl IntoIterator<Item = Case> {
    include!(concat!(env!("OUT_DIR"), "/typed.rs"))
}

fn not(a: Option<bool>) -> Option<bool> {
    Some(!a?)
}

fn or(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    match (a, b) {
        (Some(true), _) | (_, Some(true)) => Some(true),
        (Some(false), Some(false)) => Some(false),
        _ => None,
    }
}

fn and(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    not(or(not(a), not(b)))
}

fn among(id: UserId, all: &[Option<UserId>]) -> Option<bool> {
    all.iter()
        .map(|other| Some((*other)? == id))
        .fold(Some(false), or)
}

fn id() -> impl Strategy<Value = UserId> {
    (0..3_u8).prop_map(UserId)
}

fn org() -> impl Strategy<Value = OrgId> {
    (0..2_u8).prop_map(OrgId)
}

fn rank() -> impl Strategy<Value = Rank> {
    select(&[Rank::Member, Rank::Admin, Rank::Owner][..])
}

prop_compose! {
    fn user()(
        id in id(),
        rank in rank(),
        ranks in btree_map(org(), rank(), 0..3),
        teams in vec(0..3_i64, 0..3),
        friends in hash_set(id(), 0..3),
        manager in option::of(id()),
    ) -> User {
        User { id, rank, ranks, teams, friends, manager }
    }
}

prop_compose! {
    fn doc()(
        owner in option::weighted(0.8, id()),
        org in option::weighted(0.8, org()),
        team in option::weighted(0.8, 0..3),
        editors in subsequence(vec!["ana".to_owned(), "anonymousUser".to_owned()], 0..3),
        reviewers in option::weighted(0.8, vec(option::of(id()), 0..3)),
        state in select(&["open", "shut"][..]),
    ) -> Doc {
        Doc { owner, org, team, editors, reviewers, state: state.to_owned() }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(38),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn attributes_and_named_rules_agree_with_the_model(
        doc in doc(),
        login in option::weighted(0.9, (
            option::weighted(0.85, user()),
            subsequence(&[Role::Admin, Role::Editor, Role::HeadClerk][..], 0..3),
        )),
    ) {
        let (user, roles) = login.clone().unwrap_or_default();
        let name = login.map(|_| "ana");
        let context = name.map_or_else(anonymous, |name| {
            let builder = Authentication::builder(name).roles(&roles);
            SecurityContext::new(user.iter().fold(builder, |builder, user| builder.principal(user.clone())).build())
        });
        for case in cases() {
            let expected = (case.model)(Facts { doc: &doc, user: user.as_ref(), name, roles: &roles });
            for (functions, wanted) in [(case.holds, true), (case.fails, false)] {
                let answers = functions.map(|function| allows(&context, || function(&doc)));
                prop_assert_eq!(answers, [expected == Some(wanted); 2], "{} as {}", case.text, wanted);
            }
            let (named, may_call) = context.clone().sync_scope(|| ((case.named)(&doc), (case.may_call)()));
            prop_assert_eq!(named, expected == Some(true), "{}", case.text);
            prop_assert!(may_call || !named, "may_call! hides {}", case.text);
        }
    }
}

#[test]
fn each_rule_prints_as_one_that_reads_back_the_same() {
    for case in cases() {
        let printed = parse_rule(case.text, Place::Access).unwrap().to_string();
        assert_eq!(
            parse_rule(&printed, Place::Access).unwrap().to_string(),
            printed
        );
    }
}
