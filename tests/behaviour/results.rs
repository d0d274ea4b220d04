//! `post`, the filters and `on_denied`.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::rc::Rc;

use async_trait::async_trait;
use secure_runtime::{AccessDenied, Authentication, DenialKind, Filterable, secured};
use secure_tests::{allows, denial, now, ran, runs, user};

type Outcome<T> = Result<T, AccessDenied>;

#[derive(Debug, PartialEq)]
struct Doc {
    owner: &'static str,
}

fn as_ana<T>(call: impl FnOnce() -> T) -> T {
    user("ana", &[]).sync_scope(call)
}

#[test]
fn post_sees_every_way_out_and_lets_errors_through() {
    macro_rules! leave {
        ($value:expr) => {
            return Ok($value)
        };
    }
    #[secured(post = "returnObject.owner == authentication.name")]
    async fn find(way: u8, owner: &'static str) -> anyhow::Result<Doc> {
        match way {
            0 => return Ok(Doc { owner }),
            1 => leave!(Doc { owner }),
            2 => drop("x".parse::<u8>()?),
            _ => {}
        }
        Ok(Doc { owner })
    }
    for way in [0, 1, 3] {
        assert!(as_ana(|| now(find(way, "ana"))).is_ok());
        assert!(
            as_ana(|| now(find(way, "bob")))
                .unwrap_err()
                .is::<AccessDenied>()
        );
    }
    assert!(
        as_ana(|| now(find(2, "bob")))
            .unwrap_err()
            .is::<std::num::ParseIntError>()
    );
}

#[test]
fn a_refused_value_is_dropped_after_the_body_has_run() {
    #[secured(post = "returnObject.owner == #wanted")]
    fn share(doc: &Rc<Doc>, wanted: &str) -> Outcome<Rc<Doc>> {
        ran(doc.clone())
    }
    let doc = Rc::new(Doc { owner: "bob" });
    assert!(as_ana(|| share(&doc, "ana")).is_err());
    assert_eq!((Rc::strong_count(&doc), runs()), (1, 1));
}

#[test]
fn none_passes_post_only_if_the_rule_says_so() {
    #[secured(post = "returnObject.owner == principal")]
    fn strict(docs: &mut [Doc]) -> Outcome<Option<&mut Doc>> {
        Ok(docs.first_mut())
    }
    #[secured(post = "returnObject == null or returnObject.owner == principal")]
    fn lenient(docs: &[Doc]) -> Outcome<Option<&Doc>> {
        Ok(docs.first())
    }
    assert!(as_ana(
        || strict(&mut []).is_err() && strict(&mut [Doc { owner: "ana" }]).is_ok()
    ));
    assert!(as_ana(
        || lenient(&[]).is_ok() && lenient(&[Doc { owner: "bob" }]).is_err()
    ));
}

#[test]
fn post_and_filters_keep_the_blocks_check() {
    #[async_trait]
    trait Store {
        async fn one(&self) -> Outcome<Doc>;
        async fn all(&self) -> Outcome<Vec<u8>>;
        async fn save(&self, items: Vec<u8>) -> Outcome<Vec<u8>>;
    }
    struct S;
    impl S {
        async fn shows(&self, who: &Authentication, doc: &Doc) -> bool {
            doc.owner == who.name()
        }
    }
    #[secured(access = "ROLE_A")]
    #[async_trait]
    impl Store for S {
        #[secured(post = "@self.shows(returnObject).await")]
        async fn one(&self) -> Outcome<Doc> {
            ran(Doc { owner: "ana" })
        }
        #[secured(post_filter = "filterObject > 1")]
        async fn all(&self) -> Outcome<Vec<u8>> {
            ran(vec![1, 2])
        }
        #[secured(pre_filter = "filterObject > 1")]
        async fn save(&self, items: Vec<u8>) -> Outcome<Vec<u8>> {
            ran(items)
        }
    }
    for (roles, expected) in [(&["A"][..], true), (&[], false)] {
        let ana = user("ana", roles);
        assert_eq!(allows(&ana, || now(S.one())), expected);
        assert_eq!(allows(&ana, || now(S.all())), expected);
        assert_eq!(allows(&ana, || now(S.save(vec![]))), expected);
    }
    assert!(now(user("bob", &["A"]).scope(S.one())).is_err());
    assert_eq!(
        now(user("bob", &["A"]).scope(S.save(vec![1, 2]))),
        Ok(vec![2])
    );
}

#[test]
fn with_no_context_each_denies_before_the_body() {
    #[secured(post = "permitAll")]
    fn post() -> Outcome<()> {
        ran(())
    }
    #[secured(access = "permitAll", post_filter = "true")]
    fn post_filter() -> Outcome<Vec<u8>> {
        ran(vec![])
    }
    #[secured(pre_filter = "filterObject > 1")]
    fn pre_filter(items: Vec<u8>) -> Outcome<Vec<u8>> {
        ran(items)
    }
    let kinds = [
        denial(post),
        denial(post_filter),
        denial(|| pre_filter(vec![])),
    ];
    assert_eq!(kinds, [Some(DenialKind::NoContext); 3]);
}

#[test]
fn every_collection_is_filtered_in_order() {
    #[derive(Debug, PartialEq)]
    struct Page(Vec<u8>);
    impl Filterable for Page {
        type Item = u8;
        fn retain_allowed(&mut self, allowed: impl FnMut(&u8) -> bool) {
            self.0.retain(allowed);
        }
    }
    macro_rules! check {
        ($rule:literal, $type:ty, $all:expr, $kept:expr) => {{
            #[secured(pre_filter = $rule, filter_target = "items")]
            fn before(items: $type, limit: u8) -> Outcome<$type> {
                Ok(items)
            }
            #[secured(post_filter = $rule)]
            fn after(items: $type, limit: u8) -> Outcome<$type> {
                Ok(items)
            }
            let kept: $type = $kept.into();
            assert_eq!(as_ana(|| before($all.into(), 5)).unwrap(), kept);
            assert_eq!(as_ana(|| after($all.into(), 5)).unwrap(), kept);
        }};
    }
    check!("filterObject < #limit", Vec<u8>, [3, 9, 1], [3, 1]);
    check!("filterObject < #limit", VecDeque<u8>, [3, 9, 1], [3, 1]);
    check!("filterObject < #limit", HashSet<u8>, [3, 9, 1], [3, 1]);
    check!("filterObject < #limit", BTreeSet<u8>, [3, 9, 1], [3, 1]);
    check!(
        "filterObject < #limit",
        Option<Vec<u8>>,
        vec![3, 9],
        vec![3]
    );
    check!(
        "filterObject < #limit",
        Box<Page>,
        Page(vec![3, 9]),
        Page(vec![3])
    );
    check!(
        "filterObject < #limit",
        Page,
        Page(vec![3, 9]),
        Page(vec![3])
    );
    check!("filterObject.key < #limit", HashMap<u8, u8>, [(1, 9), (9, 1)], [(1, 9)]);
    check!("filterObject.value < #limit", BTreeMap<u8, u8>, [(1, 9), (9, 1)], [(9, 1)]);
}

#[test]
fn a_denied_call_leaves_a_borrowed_collection_alone() {
    #[secured(access = "ROLE_A", pre_filter = "filterObject.owner == principal")]
    fn save(docs: &mut Vec<Doc>) -> Outcome<()> {
        docs.shrink_to_fit();
        ran(())
    }
    let mut docs = vec![Doc { owner: "ana" }, Doc { owner: "bob" }];
    assert!(!allows(&user("ana", &[]), || save(&mut docs)) && docs.len() == 2);
    assert!(allows(&user("ana", &["A"]), || save(&mut docs)));
    assert_eq!(docs, [Doc { owner: "ana" }]);
}

#[test]
fn a_predicates_error_in_a_filter_stops_the_call() {
    fn known(_: &Authentication, n: &u8) -> Result<bool, std::fmt::Error> {
        if *n == 0 {
            Err(std::fmt::Error)
        } else {
            Ok(true)
        }
    }
    #[secured(pre_filter = "@known(filterObject)")]
    fn save(items: &mut Vec<u8>) -> anyhow::Result<()> {
        items.shrink_to_fit();
        Ok(ran(())?)
    }
    let mut items = vec![1, 0, 2];
    assert!(
        as_ana(|| save(&mut items))
            .unwrap_err()
            .is::<std::fmt::Error>()
    );
    assert_eq!((items, runs()), (vec![1], 0));
}

#[test]
fn on_denied_stands_in_for_the_body_or_its_value() {
    fn masked(denied: AccessDenied) -> String {
        format!("{:?}", denied.kind())
    }
    struct S;
    #[secured(on_denied = masked)]
    impl S {
        #[secured(access = "ROLE_HR")]
        pub async fn salary(&self) -> String {
            ran("9000".to_owned()).unwrap()
        }
        #[secured(post = "returnObject == principal")]
        pub fn echo(&self, name: &str) -> String {
            name.to_owned()
        }
        #[secured(post_filter = "filterObject > 1", on_denied = |_| Vec::new())]
        pub fn list(&self) -> Vec<u8> {
            vec![1, 2]
        }
    }
    assert_eq!(
        (as_ana(|| now(S.salary())), runs()),
        ("Forbidden".to_owned(), 0)
    );
    assert_eq!(now(user("hr", &["HR"]).scope(S.salary())), "9000");
    assert_eq!(
        as_ana(|| [S.echo("ana"), S.echo("bob")]),
        ["ana", "Forbidden"]
    );
    assert_eq!((as_ana(|| S.list()), S.list()), (vec![2], vec![]));
}

#[test]
fn a_denial_names_the_rule_of_the_stage_that_refused() {
    #[secured(access = "isAuthenticated()", post = "returnObject > 1")]
    fn count() -> Result<u8, AccessDenied> {
        Ok(1)
    }
    let denied = user("ana", &[]).sync_scope(count).unwrap_err();
    assert_eq!(denied.rule().unwrap().text(), "returnObject > 1");
}
