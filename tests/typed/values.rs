use std::collections::{BTreeSet, HashSet, VecDeque};

use secure_runtime::{Rule, secured};
use secure_tests::{allows, anonymous, ran, user};

use crate::model::{Doc, OrgId, Outcome, Rank, User, UserId, ana, as_user, doc, member};

mod limits {
    use std::collections::HashSet;
    use std::sync::LazyLock;

    pub const MOST: u16 = 500;
    pub const IS_OPEN: bool = true;
    pub const STATES: &[&str] = &["new", "open"];
    pub static TEAMS: LazyLock<HashSet<u8>> = LazyLock::new(|| [4].into());
    pub static FOUNDER: crate::model::UserId = crate::model::UserId(1);
}

/// Each rule allows the first arguments to `member()`, and refuses each of the others.
macro_rules! cases {
    ($($rule:literal, $name:ident: $ty:ty = $passes:expr $(, $fails:expr)+;)+) => {$({
        #[secured(access = $rule)]
        fn guarded($name: $ty) -> Outcome {
            ran(())
        }
        assert!(allows(&member(), || guarded($passes)), "{}", $rule);
        $(assert!(!allows(&member(), || guarded($fails)), "{} {}", $rule, stringify!($fails));)+
    })+};
}

#[test]
fn a_path_is_a_variant_a_constant_or_a_static() {
    cases! {
        "#v <= limits::MOST", v: i64 = 500, 501;
        "#v < u8::MAX", v: u32 = 254, 255;
        "#v == self::limits::FOUNDER", v: Option<UserId> = Some(UserId(1)), Some(UserId(2)), None;
        "Rank::Admin > #v", v: &Rank = &Rank::Member, &Rank::Admin;
        "#v != crate::model::Rank::Owner", v: Option<Rank> = Some(Rank::Admin), Some(Rank::Owner), None;
        "#v == limits::FOUNDER.0", v: u64 = 1, 2;
    }
}

#[test]
fn a_path_may_start_at_self_or_at_a_type_parameter() {
    trait Level {
        const LEAST: Rank;
    }
    struct High;
    impl Level for High {
        const LEAST: Rank = Rank::Admin;
    }
    struct Desk<L>(L);
    impl<L: Level> Desk<L> {
        const MOST: Rank = Rank::Admin;

        #[secured(
            access = "principal.rank >= L::LEAST and principal.rank >= Other::LEAST and principal.rank <= Self::MOST"
        )]
        fn open<Other: Level>() -> Outcome {
            ran(())
        }
    }
    let passes = [Rank::Member, Rank::Admin, Rank::Owner]
        .map(|rank| allows(&ana(rank, &[]), Desk::<High>::open::<High>));
    assert_eq!(passes, [false, true, false]);
}

#[secured(access = "#amount <= self::MOST")]
mod desk {
    use super::{Outcome, ran};

    const MOST: u8 = 5;

    pub mod inner {
        use super::{Outcome, ran};

        pub const MOST: u8 = 200;

        pub fn pay(amount: u8) -> Outcome {
            ran(())
        }
    }
}

#[test]
fn nothing_in_a_body_or_an_inner_module_takes_a_path_over() {
    #[secured(access = "#amount <= limits::MOST")]
    fn pay(amount: u16) -> Outcome {
        mod limits {
            pub const MOST: u16 = u16::MAX;
        }
        ran(limits::MOST).map(drop)
    }
    assert!(allows(&member(), || pay(500)) && !allows(&member(), || pay(501)));
    assert!(
        allows(&member(), || desk::inner::pay(5))
            && !allows(&member(), || desk::inner::pay(desk::inner::MOST))
    );
}

#[test]
fn a_method_is_called_with_references_and_its_none_is_absent() {
    let open = || Doc {
        state: "open".into(),
        ..doc(2)
    };
    cases! {
        "#v.owner() == principal.id", v: &Doc = &doc(1), &doc(2), &Doc::default();
        "#v.owner() != principal.id", v: Option<Doc> = Some(doc(2)), Some(doc(1)), Some(Doc::default()), None;
        "#v.is_in('open')", v: &Doc = &open(), &doc(1);
        "!#v.is_in(principal)", v: &Doc = &open(), &Doc { state: "ana".into(), ..doc(1) };
        "#v.trim().to_lowercase() == principal", v: String = " ANA".into(), "bob".into();
        "#v.contains(3)", v: &[u8] = &[3], &[4];
        "#v.1.contains(#v.0)", v: (String, Vec<String>) = ("a".into(), vec!["a".into()]), ("a".into(), vec![]);
        "#v.owner() == null", v: &Doc = &Doc::default(), &doc(1);
    }

    #[secured(access = "!(principal.rank_in(#org) < Rank::Admin)")]
    fn manage(org: Option<OrgId>) -> Outcome {
        ran(())
    }
    let ranks = [(OrgId(1), Rank::Admin), (OrgId(2), Rank::Member)].into();
    let context = as_user(
        User {
            ranks,
            ..User::default()
        },
        &[],
    );
    let passes =
        [Some(1), Some(2), Some(3), None].map(|org| allows(&context, || manage(org.map(OrgId))));
    assert_eq!(passes, [true, false, false, false]);
}

#[test]
fn a_method_may_work_as_somebody_else_and_the_caller_stays() {
    #[secured(access = "hasRole('READER')")]
    fn lookup() -> Outcome {
        Ok(())
    }
    struct Store(u8);
    impl Store {
        fn is_open(&self) -> bool {
            let as_system =
                || lookup().is_ok() && (self.0 == 0 || visit(&Store(self.0 - 1)).is_err());
            user("system", &["READER"]).sync_scope(as_system) && lookup().is_err()
        }
    }
    #[secured(access = "#store.is_open() and principal == 'ana'")]
    fn visit(store: &Store) -> Outcome {
        ran(())
    }
    assert!(allows(&member(), || visit(&Store(3))));
    assert!(!allows(&user("bob", &[]), || visit(&Store(3))) && lookup().is_err());
}

#[test]
fn in_looks_into_slices_vectors_sets_and_lists() {
    let (one, two) = (UserId(1), UserId(2));
    cases! {
        "principal.id in #v", v: &[UserId] = &[two, one], &[two], &[];
        "principal.id in #v", v: [UserId; 1] = [one], [two];
        "principal.id in #v", v: Option<HashSet<UserId>> = Some([one].into()), Some([two].into()), None;
        "principal.id NOT IN #v", v: Option<Vec<UserId>> = Some(vec![]), Some(vec![one]), None;
        "principal.id not in #v", v: Vec<Option<UserId>> = vec![Some(two)], vec![Some(two), None];
        "principal in #v", v: BTreeSet<String> = ["ana".into()].into(), ["bob".into()].into();
        "'a' in #v", v: VecDeque<&str> = ["a"].into(), ["b"].into();
        "7 in #v", v: HashSet<u64> = [7].into(), [8].into();
        "#v.0 in #v.1", v: (i32, HashSet<u64>) = (7, [7].into()), (-1, [u64::MAX].into());
        "#v.0 not in #v.1", v: (f64, &[f64]) = (1.0, &[]), (f64::NAN, &[]);
        "#v not in principal.teams", v: Option<i64> = Some(1), None;
        "limits::IS_OPEN and #v in limits::TEAMS", v: u8 = 4, 5;
        "#v in limits::STATES", v: String = "open".into(), "shut".into();
        "#v in {'a', 'b',}", v: &str = "b", "c";
        "#v not in {Rank::Owner, principal.rank}", v: Option<Rank> = Some(Rank::Admin), Some(Rank::Owner), Some(Rank::Member), None;
    }
}

#[test]
fn a_visitors_name_is_in_no_collection_and_outside_none() {
    #[secured(access = "principal in #names or principal not in #names")]
    fn open(names: &[&str]) -> Outcome {
        ran(())
    }
    assert!(
        !allows(&anonymous(), || open(&["anonymousUser"])) && !allows(&anonymous(), || open(&[]))
    );
    assert!(allows(&member(), || open(&[])));
}

#[test]
fn a_list_works_at_run_time_too_and_has_limits() {
    let allows = |text: &str| Rule::parse(text).unwrap().allows(&member());
    assert!(allows("principal in {'bob', 'ana'}") && !allows("principal not in {'bob', 'ana'}"));
    assert!(!allows("credentials.nif not in {'a'}"));
    let long = format!("principal in {{{}}}", "'a',".repeat(257));
    for (text, cause) in [
        ("principal in {}", "expected a value"),
        ("principal in {'a' 'b'}", "expected `,` or `}`"),
        ("principal in {1}", "cannot compare"),
        ("principal in ('a')", "expected a collection"),
        ("principal in 'abc'", "no collection"),
        ("not principal in {'a'}", "binds to the first value"),
        (&long, "too long"),
    ] {
        let error = Rule::parse(text).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}
