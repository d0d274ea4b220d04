//! What the manual says of blocks, arguments, results and scopes, the limits that it warns of included.

use std::sync::{Arc, Mutex};

use secure_runtime::{
    AccessDenied, Authentication, Credentials, DenialKind, Rule, SecurityContext, secured,
};
use secure_tests::{allows, anonymous, denial, ran, user};

type Outcome<T = ()> = Result<T, AccessDenied>;

fn passes<T>(call: impl FnOnce() -> Outcome<T>) -> bool {
    allows(&user("ana", &[]), call)
}

struct Store;

#[secured(access = "hasRole('ADMIN')")]
impl Store {
    pub fn open() -> Outcome<Self> {
        ran(Self)
    }

    #[secured(access = "permitAll")]
    pub fn route() -> fn() -> Outcome {
        || ran(())
    }
}

#[test]
fn a_constructor_that_returns_a_result_is_guarded() {
    assert_eq!(denial(Store::open), Some(DenialKind::NoContext));
    assert!(!passes(Store::open) && allows(&user("eva", &["ADMIN"]), Store::open));
}

#[test]
fn a_blocks_rule_does_not_reach_a_closure() {
    assert_eq!(denial(Store::route()), None);
}

#[test]
fn an_empty_credential_is_absent() {
    let who = Authentication::builder("ana").credentials(Credentials::new().with_position(""));
    let ana = SecurityContext::new(who.build());
    let allows = |rule| Rule::parse(rule).unwrap().allows(&ana);
    assert!(!allows("credentials.position != 'intern'") && !allows("credentials.position == ''"));
    assert!(allows("credentials.position == null"));
}

#[test]
fn a_predicate_sees_the_name_that_every_visitor_shares() {
    fn is_named(who: &Authentication, name: &str) -> bool {
        who.name() == name
    }
    fn is_user(who: &Authentication, name: &str) -> bool {
        !who.is_anonymous() && who.name() == name
    }
    #[secured(access = "@is_named(#name)")]
    fn careless(name: &str) -> Outcome {
        ran(())
    }
    #[secured(access = "@is_user(#name)")]
    fn careful(name: &str) -> Outcome {
        ran(())
    }
    assert!(allows(&anonymous(), || careless("anonymousUser")));
    assert!(!allows(&anonymous(), || careful("anonymousUser")));
}

#[test]
fn a_value_is_found_under_six_layers() {
    #[secured(access = "#n < 5")]
    fn deep(n: &Option<Arc<Option<Box<Option<u8>>>>>) -> Outcome {
        ran(())
    }
    let wrapped = |n: Option<u8>| Some(Arc::new(Some(Box::new(n))));
    let outcomes = [Some(4), Some(5), None].map(|n| passes(|| deep(&wrapped(n))));
    assert_eq!(outcomes, [true, false, false]);
}

#[test]
fn a_value_under_more_layers_than_a_rule_opens_is_unknown() {
    type Three<T> = Option<Arc<Option<T>>>;
    fn three<T>(value: T) -> Three<T> {
        Some(Arc::new(Some(value)))
    }
    #[secured(access = "#a == #b")]
    fn same(a: Three<Three<Option<u8>>>, b: Three<Three<Option<u8>>>) -> Outcome {
        ran(())
    }
    #[secured(access = "#n != null")]
    fn present(n: Three<Three<Three<Three<Option<u8>>>>>) -> Outcome {
        ran(())
    }
    assert!(!passes(|| same(three(three(None)), three(three(None)))));
    assert!(!passes(|| present(three(three(three(three(None)))))));
}

#[test]
fn a_none_inside_a_generic_argument_is_not_seen() {
    #[secured(access = "#a == #b")]
    fn generic<T: PartialEq>(a: T, b: T) -> Outcome {
        ran(())
    }
    #[secured(access = "#a == #b")]
    fn spelled<T: PartialEq>(a: Option<T>, b: Option<T>) -> Outcome {
        ran(())
    }
    assert!(passes(|| generic(None::<u8>, None)));
    assert!(!passes(|| spelled(None::<u8>, None)) && passes(|| spelled(Some(1), Some(1))));
}

#[test]
fn not_null_denies_a_reference_to_what_may_be_empty_unseen() {
    #[secured(access = "#slot != null")]
    fn locked(slot: &Mutex<Option<u8>>) -> Outcome {
        ran(())
    }
    #[secured(access = "#parsed != null")]
    fn fallible(parsed: &Result<u8, ()>) -> Outcome {
        ran(())
    }
    assert!(!passes(|| locked(&Mutex::new(Some(1)))) && !passes(|| locked(&Mutex::new(None))));
    assert!(!passes(|| fallible(&Ok(1))) && !passes(|| fallible(&Err(()))));
}

#[test]
fn not_null_sees_a_field_only_if_the_rule_names_it() {
    struct Session {
        user: Option<u8>,
    }
    #[secured(access = "#session != null")]
    fn whole(session: &Session) -> Outcome {
        ran(())
    }
    #[secured(access = "#session.user != null")]
    fn field(session: &Session) -> Outcome {
        ran(())
    }
    let empty = Session { user: None };
    assert!(passes(|| whole(&empty)) && !passes(|| field(&empty)));
}

#[test]
fn post_sees_an_argument_as_the_body_left_it() {
    #[secured(post = "#count == 2")]
    fn bump(count: &mut u8) -> Outcome {
        *count += 1;
        Ok(())
    }
    let outcomes = user("ana", &[]).sync_scope(|| [1, 2].map(|mut count| bump(&mut count).is_ok()));
    assert_eq!(outcomes, [true, false]);
}

#[test]
fn the_stages_run_in_their_order_however_they_are_written() {
    #[secured(
        post = "returnObject.len() == 1",
        post_filter = "filterObject < 30",
        pre_filter = "filterObject > 1",
        access = "#numbers.len() == 3"
    )]
    fn scaled(numbers: Vec<u8>) -> Outcome<Vec<u8>> {
        ran(numbers.iter().map(|n| n * 10).collect())
    }
    let kept = user("ana", &[]).sync_scope(|| scaled(vec![1, 2, 3]));
    assert_eq!(kept, Ok(vec![20]));
    assert!(!passes(|| scaled(vec![2])));
}

#[test]
fn an_executor_inside_sync_scope_lends_the_caller_to_its_other_tasks() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let is_lent = || async {
        let task = tokio::spawn(async { SecurityContext::current().is_some() });
        task.await.unwrap()
    };
    assert!(user("ana", &[]).sync_scope(|| runtime.block_on(is_lent())));
    assert!(!runtime.block_on(user("ana", &[]).scope(is_lent())));
}

#[test]
fn rustc_warns_of_an_answer_that_is_ignored() {
    let context = SecurityContext::new(Authentication::builder("ana").build());
    let rule = Rule::parse("hasRole('ADMIN')").unwrap();
    #[expect(unused_must_use)]
    rule.allows(&context);
    #[expect(unused_must_use)]
    context.authentication().has_role("ADMIN");
    #[expect(unused_must_use)]
    context.authentication().has_authority("ROLE_ADMIN");
    assert!(!rule.allows(&context));
}
