//! The mistakes that the threat model leaves to the user, each beside the safe form that it gives.

use secure_runtime::{
    AccessDenied, Authentication, SecurityContext, may_call, propagate, rule, secured,
};
use secure_tests::{allows, denial, ran, runs, user};
use tokio::task::{LocalSet, spawn_local};

use crate::model::{Doc, Outcome, doc, member};

#[secured(access = "hasRole('CLERK')")]
async fn pay() -> Outcome {
    ran(())
}

#[test]
fn a_rule_on_the_other_user_keeps_run_as_from_gaining_rights() {
    #[secured(access = "hasRole('CLERK') and !#other.authentication().has_role('HEAD_CLERK')")]
    fn act_as(other: &SecurityContext) -> Outcome {
        ran(())
    }
    let sam = user("sam", &["CLERK"]);
    let as_one_who_is = |role| {
        let other = sam.run_as(Authentication::builder("bob").roles([role]).build());
        allows(&sam, || act_as(&other))
    };
    // An `ADMIN` is a `HEAD_CLERK` only by the hierarchy.
    assert_eq!(
        ["READER", "HEAD_CLERK", "ADMIN"].map(as_one_who_is),
        [true, false, false]
    );
}

#[tokio::test]
async fn a_local_task_has_the_scope_around_its_set_unless_it_is_propagated() {
    let tasks = || (spawn_local(pay()), spawn_local(propagate(pay())));
    let (bare, propagated) = (user("ana", &["CLERK"]))
        .scope(LocalSet::new().run_until(async {
            let (bare, propagated) = user("eve", &[]).sync_scope(tasks);
            (bare.await, propagated.await)
        }))
        .await;
    assert!(bare.unwrap().is_ok() && propagated.unwrap().is_err());
    assert_eq!(runs(), 1);
}

#[test]
fn a_rule_that_says_who_may_refuses_a_call_with_no_context() {
    #[rule("hasAuthority('banned')")]
    fn is_banned();

    #[rule("isAuthenticated() and !@is_banned()")]
    fn is_welcome();

    assert!(!is_banned::allows());
    assert!(denial(|| is_welcome::require().and_then(ran)).is_some());
}

#[rule("#doc.owner == principal.id")]
fn may_see(doc: &Doc);

#[test]
fn may_call_holds_for_a_caller_whom_the_row_refuses() {
    #[secured(access = "@may_see(#doc)")]
    fn show(doc: &Doc) -> Outcome {
        ran(())
    }
    assert!(member().sync_scope(|| may_call!(show)));
    assert!(!allows(&member(), || ran(may_see::permit(doc(2))?)));
}

#[test]
fn a_row_in_an_error_passes_post_and_not_permit() {
    enum Error {
        Denied,
        Locked(Doc),
    }

    impl From<AccessDenied> for Error {
        fn from(_: AccessDenied) -> Self {
            Self::Denied
        }
    }

    #[secured(post = "@may_see(returnObject)")]
    fn after() -> Result<Doc, Error> {
        Err(Error::Locked(doc(2)))
    }

    fn on_loading() -> Result<Doc, Error> {
        Err(Error::Locked(may_see::permit(doc(2))?.into_inner()))
    }

    let results = member().sync_scope(|| (after(), on_loading()));
    assert!(
        matches!(results, (Err(Error::Locked(row)), Err(Error::Denied)) if row.owner == doc(2).owner)
    );
}

#[test]
fn a_predicate_that_fails_where_it_does_not_know_refuses_under_not() {
    fn is_blocked(_: &Authentication) -> Result<bool, AccessDenied> {
        Err(AccessDenied::new(secure_runtime::DenialKind::Forbidden))
    }

    #[secured(access = "isAuthenticated() and !@is_blocked()")]
    fn comment() -> Outcome {
        ran(())
    }
    assert!(!allows(&member(), comment));
}
