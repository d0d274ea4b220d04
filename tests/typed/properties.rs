//! Every form of a rule, held to the reference evaluator of `tree.rs`. `terms.tsv` says in plain Rust
//! what each term means.

use std::sync::LazyLock;

use proptest::collection::{btree_map, hash_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use secure_core::__private::{Formula, LoweredRule, RoleChain, RuleScope, hierarchy_of, location};
use secure_query::{Condition, Field, Operator, Stored, Value};
use secure_runtime::{
    AccessDenied, Authentication, Credentials, Rule, SecurityContext, may_call, protect_pointcut,
    rule, secured,
};
use secure_tests::{allows, explained, ran};

use crate::model::{Doc, OrgId, Outcome, Rank, Role, User, UserId};
use crate::named::rules::owns;
use crate::tree::{Fits, Tree, or, terms};

#[rule("#doc.team in principal.teams", query)]
fn is_in_team(doc: &Doc);

#[rule("principal.rank >= Rank::Admin")]
fn is_ranked();

/// A caller and a row.
#[derive(Clone, Debug)]
struct World {
    doc: Doc,
    /// The principal and the roles, unless the caller is a visitor.
    login: Option<(Option<User>, Vec<Role>)>,
    is_remembered: bool,
    address: Option<[u8; 4]>,
    factor: Option<&'static str>,
    nif: Option<&'static str>,
}

/// The same, as `terms.tsv` names it.
struct Facts<'a> {
    doc: &'a Doc,
    user: Option<&'a User>,
    name: Option<&'a str>,
    roles: &'a [Role],
    is_remembered: bool,
    address: Option<[u8; 4]>,
    factor: Option<&'a str>,
    nif: Option<&'a str>,
}

type Model = fn(Facts<'_>) -> Option<bool>;

const MODELS: &[Model] = &include!(concat!(env!("OUT_DIR"), "/models.rs"));

impl World {
    fn expected(&self, rule: &Tree) -> Option<bool> {
        let login = self.login.as_ref();
        rule.evaluate(&|term| {
            MODELS[term](Facts {
                doc: &self.doc,
                user: login.and_then(|(user, _)| user.as_ref()),
                name: login.map(|_| "ana"),
                roles: login.map_or(&[], |(_, roles)| roles),
                is_remembered: self.is_remembered,
                address: self.address,
                factor: self.factor,
                nif: self.nif,
            })
        })
    }

    fn context(&self) -> SecurityContext {
        let who = self.login.as_ref().map(|(user, roles)| {
            let credentials = Credentials::new()
                .with_factors(self.factor)
                .with_nif(self.nif.unwrap_or_default());
            let builder = Authentication::builder("ana")
                .roles(roles)
                .remembered(self.is_remembered)
                .credentials(credentials);
            match user {
                Some(user) => builder.principal(user.clone()).build(),
                None => builder.build(),
            }
        });
        let context = SecurityContext::new(who.unwrap_or_else(Authentication::anonymous));
        match self.address {
            Some(address) => context.with_client_ip(address.into()),
            None => context,
        }
    }
}

type Rows = fn() -> Result<Condition, AccessDenied>;

/// One of [`Tree::compiled`], as `build.rs` writes it.
struct Case {
    named: fn(&Doc) -> bool,
    may_call: fn() -> bool,
    holds: [fn(&Doc) -> Outcome; 2],
    fails: [fn(&Doc) -> Outcome; 2],
    pointcut: Option<fn() -> Outcome>,
    /// The rows for which it holds, and those for which it fails.
    conditions: Option<[Rows; 2]>,
}

const CASES: &[Case] = &include!(concat!(env!("OUT_DIR"), "/typed.rs"));

static TREES: LazyLock<Vec<Tree>> = LazyLock::new(Tree::compiled);

fn among(id: UserId, all: &[Option<UserId>]) -> Option<bool> {
    all.iter()
        .map(|other| Some((*other)? == id))
        .fold(Some(false), or)
}

/// Whether a database that has `doc` as a row would give it.
fn selects(condition: &Condition, doc: &Doc) -> bool {
    let value = |field: &Field| match field.path() {
        "owner" => doc.owner.map(|owner| owner.to_value()),
        "org" => doc.org.map(|org| Value::Integer(org.0.into())),
        "team" => doc.team.map(|team| team.to_value()),
        "state" => Some(doc.state.to_value()),
        other => panic!("no term reads {other}"),
    };
    match condition {
        Condition::All => true,
        Condition::None => false,
        Condition::And(parts) => parts.iter().all(|part| selects(part, doc)),
        Condition::Or(parts) => parts.iter().any(|part| selects(part, doc)),
        Condition::Null(field) => value(field).is_none(),
        Condition::NotNull(field) => value(field).is_some(),
        Condition::In(field, all) => value(field).is_some_and(|own| all.contains(&own)),
        Condition::NotIn(field, all) => value(field).is_some_and(|own| !all.contains(&own)),
        Condition::Compare(field, Operator::Gt, to) => value(field).is_some_and(|own| own > *to),
        Condition::Compare(field, Operator::Le, to) => value(field).is_some_and(|own| own <= *to),
        other => panic!("no term gives {other:?}"),
    }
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
        state in select(&["open", "shut", "ana", "anonymousUser"][..]),
    ) -> Doc {
        Doc { owner, org, team, editors, reviewers, state: state.to_owned() }
    }
}

const ROLES: &[Role] = &[Role::Admin, Role::Editor, Role::HeadClerk];

prop_compose! {
    fn world()(
        doc in doc(),
        login in option::weighted(0.85, (option::weighted(0.85, user()), subsequence(ROLES, 0..3))),
        is_remembered in any::<bool>(),
        address in option::of(select(&[[10, 1, 2, 3], [127, 0, 0, 1]][..])),
        factor in option::of(select(&["otp", "pwd"][..])),
        nif in option::of(select(&["n", "m"][..])),
    ) -> World {
        World { doc, login, is_remembered, address, factor, nif }
    }
}

/// Enough of them that two rules which differ are seen to.
static WORLDS: LazyLock<Vec<World>> = LazyLock::new(|| {
    let mut runner = TestRunner::deterministic();
    let each = (0..400).map(|_| world().new_tree(&mut runner).unwrap().current());
    each.collect()
});

/// Whether the report calls the change from `old` to `new` wider.
fn is_wider(new: &Tree, old: &Tree) -> bool {
    let chain = |roles: &[&str]| {
        RoleChain::new(
            roles.iter().map(|&role| role.into()).collect(),
            location("", 0),
        )
    };
    let chains = [
        &["ADMIN", "X21A-IN-0003", "READER"][..],
        &["ADMIN", "HEAD_CLERK"],
    ];
    let hierarchy = hierarchy_of(&chains.map(chain)).unwrap();
    let [new, old] = [new, old].map(|tree| {
        let rule = LoweredRule::parse(&tree.text(), RuleScope::Access).unwrap();
        Formula::of(&rule, "access", &hierarchy)
    });
    new.exceeds(&old)
}

fn lets_in_more(new: &Tree, old: &Tree) -> bool {
    let gains =
        |world: &World| world.expected(new) == Some(true) && world.expected(old) != Some(true);
    WORLDS.iter().any(gains)
}

/// Two rules of the same few terms, so that one often implies the other.
fn pair(among: Vec<usize>) -> impl Strategy<Value = [Tree; 2]> {
    (subsequence(among, 1..4), 0..3_u8, 0..3_u8, any::<u64>()).prop_map(
        |(terms, a, b, mut seed)| [a, b].map(|depth| Tree::seeded(&terms, depth, &mut seed)),
    )
}

/// The terms about roles and logins of which [`WORLDS`] has every combination.
fn role_terms() -> Vec<usize> {
    let wanted = ["hasAnyRole('ADMIN'", "hasAllRoles", "is", "true", "denyAll"];
    let mut all = Fits::Anywhere.terms();
    all.retain(|term| {
        wanted
            .iter()
            .any(|start| terms()[*term].0.starts_with(start))
    });
    all
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(38),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn each_compiled_form_agrees_with_the_reference(world in world()) {
        prop_assert_eq!(TREES.len(), CASES.len());
        let (context, doc) = (world.context(), &world.doc);
        for (tree, case) in TREES.iter().zip(CASES) {
            let expected = world.expected(tree);
            let [holds, fails] = [true, false].map(|wanted| expected == Some(wanted));
            let calls = |function: fn(&Doc) -> Outcome| allows(&context, || function(doc));
            prop_assert_eq!(case.holds.map(calls), [holds; 2], "{}", tree.text());
            prop_assert_eq!(case.fails.map(calls), [fails; 2], "!({})", tree.text());

            let (named, may_call) = context.clone().sync_scope(|| ((case.named)(doc), (case.may_call)()));
            prop_assert_eq!(named, holds, "named: {}", tree.text());
            prop_assert!(may_call || !holds, "may_call! hides {}", tree.text());
            prop_assert_eq!(case.pointcut.is_some(), tree.fits() <= Fits::Pointcut);
            if let Some(function) = case.pointcut {
                prop_assert_eq!(allows(&context, function), holds, "pointcut: {}", tree.text());
            }
            if let Some(conditions) = case.conditions {
                let rows = conditions.map(|rows| selects(&context.clone().sync_scope(rows).unwrap(), doc));
                prop_assert_eq!(rows, [holds, fails], "query: {}", tree.text());
            }
        }
    }

    #[test]
    fn the_outcomes_of_an_explanation_give_the_decision(world in world()) {
        let (context, doc) = (world.context(), &world.doc);
        for (tree, case) in TREES.iter().zip(CASES) {
            let (text, expected) = (tree.text(), world.expected(tree));
            let lines = |call: &dyn Fn() -> Outcome| context.clone().sync_scope(call).err().as_ref().map(explained::lines);
            let ([direct, through], [negated, negated_through]) = (case.holds, case.fails);
            // A function's own `and` stops at unknown, so there it may not show that it is false.
            for (rule, function) in [(&text, direct), (&format!("!({text})"), negated)] {
                if let Some(lines) = lines(&|| function(doc)) {
                    prop_assert_ne!(explained::outcome(rule, &lines, 0), Some(true), "{}\n{:#?}", rule, lines);
                }
            }
            for lines in [through, negated_through].into_iter().filter_map(|function| lines(&|| function(doc))) {
                let outcomes = [explained::outcome("@named(#doc)", &lines, 0), explained::outcome(&text, &lines, 2)];
                prop_assert_eq!(outcomes, [expected; 2], "{}\n{:#?}", text, lines);
            }
            if let Some(lines) = case.pointcut.and_then(|function| lines(&function)) {
                prop_assert_eq!(explained::outcome(&text, &lines, 0), expected, "pointcut: {}\n{:#?}", text, lines);
            }
        }
    }

    #[test]
    fn a_rule_that_is_read_at_run_time_agrees_with_the_reference(
        world in world(),
        depth in 0..5_u8,
        mut seed in any::<u64>(),
    ) {
        let tree = Tree::seeded(&Fits::Anywhere.terms(), depth, &mut seed);
        for (text, wanted) in [(tree.text(), true), (format!("!({})", tree.text()), false)] {
            let allows = Rule::parse(&text).unwrap().allows(&world.context());
            prop_assert_eq!(allows, world.expected(&tree) == Some(wanted), "{}", text);
        }
    }

    #[test]
    fn the_report_calls_each_rule_wider_that_lets_in_more([new, old] in pair(Fits::Call.terms())) {
        prop_assert!(is_wider(&new, &old) || !lets_in_more(&new, &old), "{} from {}", new.text(), old.text());
    }

    #[test]
    fn the_report_is_exact_about_roles_and_logins([new, old] in pair(role_terms())) {
        prop_assert_eq!(is_wider(&new, &old), lets_in_more(&new, &old), "{} from {}", new.text(), old.text());
    }
}

#[test]
fn the_report_misses_no_step_from_one_term_to_another() {
    let terms = Fits::Call.terms().into_iter().map(Tree::Term);
    let all = Vec::from_iter(terms.flat_map(|term| [Tree::Not(Box::new(term.clone())), term]));
    for (new, old) in all
        .iter()
        .flat_map(|new| all.iter().map(move |old| (new, old)))
    {
        let is_seen = is_wider(new, old) || !lets_in_more(new, old);
        assert!(is_seen, "{} from {}", new.text(), old.text());
    }
}

#[test]
fn each_rule_prints_as_one_that_reads_back_the_same() {
    let print = |text: &str| {
        LoweredRule::parse(text, RuleScope::Access)
            .unwrap()
            .to_string()
    };
    for tree in Tree::compiled() {
        let printed = print(&tree.text());
        assert_eq!(print(&printed), printed);
    }
}
