//! What the manual says of typed and named rules, pointcuts and conditions, the limits that it warns of included.

use std::ops::Deref;
use std::sync::Arc;

use secure_query::{Dialect, Error, Sql, Stored, field};
use secure_runtime::{
    Authentication, Credentials, SecurityContext, may_call, protect_pointcut, rule, secured,
};
use secure_tests::{allows, anonymous, denial, ran, user};

use crate::model::{Doc, OrgId, Outcome, Rank, Role, User, UserId, ana, doc, member};

#[test]
fn the_principal_is_found_in_an_arc_and_in_no_other_wrapper() {
    #[secured(access = "principal.id != null")]
    fn has_one() -> Outcome {
        ran(())
    }
    let builder = || Authentication::builder("ana");
    let callers = [
        builder().principal(Arc::new(User::default())),
        builder().principal(Box::new(User::default())),
        builder().principal(Some(User::default())),
    ];
    let outcomes = callers.map(|who| allows(&SecurityContext::new(who.build()), has_one));
    assert_eq!(outcomes, [true, false, false]);
}

#[test]
fn a_test_for_null_holds_without_a_principal_until_the_rule_asks_for_one() {
    #[secured(access = "principal.manager == null")]
    fn careless() -> Outcome {
        ran(())
    }
    #[secured(access = "principal.id != null and principal.manager == null")]
    fn careful() -> Outcome {
        ran(())
    }
    for context in [anonymous(), user("job", &[])] {
        assert!(allows(&context, careless) && !allows(&context, careful));
    }
    assert!(allows(&member(), careful));
}

#[test]
fn a_method_with_an_absent_argument_denies_a_test_for_null_too() {
    #[secured(access = "principal.rank_in(#org) == null")]
    fn join(org: Option<OrgId>) -> Outcome {
        ran(())
    }
    assert!(allows(&member(), || join(Some(OrgId(1)))) && !allows(&member(), || join(None)));
}

#[test]
fn of_the_applications_values_an_empty_text_and_a_wrapped_none_are_not_absent() {
    #[derive(PartialEq)]
    struct Org(Option<u8>);
    #[secured(access = "#a == #b")]
    fn texts(a: String, b: &str) -> Outcome {
        ran(())
    }
    #[secured(access = "#a == #b")]
    fn orgs(a: Org, b: Org) -> Outcome {
        ran(())
    }
    #[secured(access = "#a.0 == #b.0")]
    fn fields(a: Org, b: Org) -> Outcome {
        ran(())
    }
    assert!(allows(&member(), || texts(String::new(), "")));
    assert!(allows(&member(), || orgs(Org(None), Org(None))));
    assert!(!allows(&member(), || fields(Org(None), Org(None))));
}

#[test]
fn an_extractor_behind_an_alias_is_opened_by_its_field() {
    struct Path<T>(T);
    impl<T> Deref for Path<T> {
        type Target = T;

        fn deref(&self) -> &T {
            &self.0
        }
    }
    type Id = Path<UserId>;

    #[secured(access = "#id.0 == principal.id")]
    fn show(id: Id) -> Outcome {
        ran(())
    }
    let outcomes = [1, 2].map(|id| allows(&member(), || show(Path(UserId(id)))));
    assert_eq!(outcomes, [true, false]);
}

#[rule("hasRole(Role::Admin) or #doc.owner == principal.id")]
fn may_shred(doc: &Doc);

#[test]
fn an_absent_argument_makes_the_whole_named_rule_unknown() {
    #[secured(access = "@may_shred(#doc)")]
    fn shred(doc: Option<Doc>) -> Outcome {
        ran(())
    }
    let admin = ana(Rank::Member, &[Role::Admin]);
    assert!(allows(&admin, || shred(Some(doc(2)))) && !allows(&admin, || shred(None)));
}

#[rule("#team == null")]
fn is_free(team: Option<u8>);

#[test]
fn a_parameter_that_is_an_option_gets_the_none() {
    #[secured(access = "@is_free(#team)")]
    fn take(team: Option<u8>) -> Outcome {
        ran(())
    }
    assert!(allows(&anonymous(), || take(None)) && !allows(&anonymous(), || take(Some(1))));
}

#[test]
fn may_call_takes_a_renamed_rule_for_a_predicate_and_the_call_is_still_refused() {
    use may_shred as may_pulp;

    #[secured(access = "@may_shred(#doc)")]
    fn by_name(doc: &Doc) -> Outcome {
        ran(())
    }
    #[secured(access = "@may_pulp(#doc)")]
    fn renamed(doc: &Doc) -> Outcome {
        ran(())
    }
    let asked = anonymous().sync_scope(|| [may_call!(by_name), may_call!(renamed)]);
    assert_eq!(asked, [false, true]);
    assert!(!allows(&anonymous(), || renamed(&doc(1))));
}

#[test]
fn may_call_is_false_until_the_login_has_the_factor() {
    #[secured(access = "hasFactor('otp')")]
    fn pay() -> Outcome {
        ran(())
    }
    let asked = [&["pwd"][..], &["pwd", "otp"]].map(|factors| {
        let credentials = Credentials::new().with_factors(factors);
        let who = Authentication::builder("ana").credentials(credentials);
        SecurityContext::new(who.build()).sync_scope(|| may_call!(pay))
    });
    assert_eq!(asked, [false, true]);
}

protect_pointcut! {
    "within(crate::promises::vault)" => "hasRole(Role::Editor)",
    "execution(public * crate::promises::vault::Safe::*(..))" => "hasRole(Role::HeadClerk)",
    "within(crate::promises::vault..*)" => "denyAll",
}

mod vault {
    use super::{Outcome, ran, secured};

    #[secured]
    pub fn free() -> Outcome {
        ran(())
    }

    pub fn forgotten() -> Outcome {
        ran(())
    }

    pub struct Safe;

    #[secured]
    impl Safe {
        pub fn open() -> Outcome {
            ran(())
        }

        pub(crate) fn reset() -> Outcome {
            ran(())
        }
    }
}

#[test]
fn a_pointcut_never_reaches_a_function_without_the_attribute() {
    assert!(denial(vault::free).is_some());
    assert_eq!(denial(vault::forgotten), None);
}

#[test]
fn within_a_module_takes_only_free_functions_and_public_leaves_out_pub_crate() {
    let calls = [vault::free, vault::Safe::open, vault::Safe::reset];
    let outcomes = |role| calls.map(|call| allows(&ana(Rank::Member, &[role]), call));
    assert_eq!(outcomes(Role::Editor), [true, false, false]);
    assert_eq!(outcomes(Role::HeadClerk), [false, true, false]);
}

#[derive(PartialEq, Stored)]
struct Level(i64);

struct Page {
    open: bool,
    level: Level,
}

#[rule("#page.open or #page.level.0 < 3", query)]
fn may_browse(page: &Page);

#[test]
fn a_newtypes_field_needs_a_column_and_table_leaves_a_field_that_has_one() {
    let condition = member().sync_scope(may_browse::condition).unwrap();
    let sql = |condition| Sql::new("{condition}", &condition, Dialect::Postgres);
    assert!(matches!(
        sql(condition.clone()),
        Err(Error::NoColumn { .. })
    ));

    let placed = condition.column_of(field!(Page, level.0), "l", "level");
    let sql = sql(placed.table("p")).unwrap();
    assert!(sql.text().contains(r#""p"."open""#) && sql.text().contains(r#""l"."level""#));
}
