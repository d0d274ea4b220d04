use secure_runtime::{Authentication, DenialKind, may_call, rule, secured};
use secure_tests::{anonymous, denial, now, ran, runs, user};
use tracing::Level;

use crate::{Doc, Outcome, doc, events_at, summary};

fn sendable<F: Send>(future: F) -> F {
    future
}

#[rule("#doc.owner == principal or #doc.team == 1", reason = "not_yours")]
fn may_edit(doc: &Doc);

#[secured(
    access = "hasRole('USER')",
    trial = "@may_edit(#doc)",
    resource = "#doc.id"
)]
fn save(doc: &Doc) -> Outcome {
    ran(())
}

#[test]
fn a_trial_that_refuses_is_logged_and_the_call_goes_on() {
    let events = events_at(Level::WARN, || {
        user("ana", &["USER"]).sync_scope(|| {
            assert!(may_call!(save));
            assert_eq!(
                [
                    denial(|| save(&doc(1, "ana"))),
                    denial(|| save(&doc(2, "bob")))
                ],
                [None; 2]
            );
        });
    });
    let fields = [
        "level", "outcome", "stage", "function", "rule", "user", "resource", "kind", "reason",
    ];
    assert_eq!(
        summary(&events, &fields),
        ["WARN would_deny trial events::trials::save @may_edit(#doc) ana 2 Forbidden not_yours"]
    );
    assert_eq!(
        events[0]["explanation"],
        "unknown  @may_edit(#doc)\n  false    #doc.owner == principal\n  unknown  #doc.team == 1  (#doc.team is absent)"
    );
}

#[test]
fn a_trial_that_allows_lets_nobody_in_and_is_not_asked_of_a_refused_call() {
    let events = events_at(Level::WARN, || {
        for owner in ["ana", "bob"] {
            let kind = user("ana", &[]).sync_scope(|| denial(|| save(&doc(1, owner))));
            assert_eq!(kind, Some(DenialKind::Forbidden));
        }
    });
    assert_eq!(summary(&events, &["outcome"]), ["denied"; 2]);
}

#[test]
fn a_trial_alone_is_no_guard() {
    #[secured(trial = "isAuthenticated()")]
    fn only_tried() -> Outcome {
        ran(())
    }
    events_at(Level::WARN, || {
        assert_eq!(
            user("ana", &[]).sync_scope(|| denial(only_tried)),
            Some(DenialKind::NoRule)
        );
    });
}

#[test]
fn an_open_function_keeps_its_signature_and_needs_no_context() {
    #[secured(access = "permitAll", trial = "hasRole('USER')")]
    fn count() -> u32 {
        3
    }
    let events = events_at(Level::WARN, || {
        assert!(count() == 3 && may_call!(count));
        for caller in [anonymous(), user("ana", &[]), user("bob", &["USER"])] {
            assert_eq!(caller.sync_scope(count), 3);
        }
    });
    assert_eq!(
        summary(&events, &["outcome", "kind"]),
        [
            "would_deny NoContext",
            "would_deny Unauthenticated",
            "would_deny Forbidden"
        ]
    );
}

#[test]
fn a_trial_that_fails_or_panics_changes_nothing() {
    struct Down(&'static str);

    fn is_listed(_: &Authentication, id: &u64) -> Result<bool, Down> {
        assert_ne!(*id, 0);
        (*id > 1).then_some(true).ok_or(Down("hunter2"))
    }
    async fn is_listed_far(who: &Authentication, id: &u64) -> Result<bool, &'static str> {
        tokio::task::yield_now().await;
        is_listed(who, id).map_err(|down| down.0)
    }
    #[secured(access = "isAuthenticated()", trial = "@is_listed(#id)")]
    fn here(id: u64) -> Outcome {
        ran(())
    }
    #[secured(
        access = "isAuthenticated()",
        trial = "!hasRole('X') and @is_listed_far(#id).await"
    )]
    async fn far(id: u64) -> Outcome {
        ran(())
    }
    let events = events_at(Level::WARN, || {
        user("ana", &[]).sync_scope(|| {
            assert!((0..3).all(|id| here(id).is_ok() && now(sendable(far(id))).is_ok()));
        });
    });
    assert_eq!(runs(), 6);
    let causes =
        ["panic", "panic", "predicate", "predicate"].map(|it| format!("would_deny {it} -"));
    assert_eq!(
        summary(&events, &["outcome", "cause", "explanation"]),
        causes
    );
    assert!(!format!("{events:?}").contains("hunter2"));
}

fn is_staff(who: &Authentication) -> bool {
    who.has_role("STAFF")
}

#[secured(access = "isAuthenticated()", trial = "@is_staff()")]
mod desk {
    use secure_runtime::secured;

    use super::{Outcome, is_staff, ran};

    pub fn plain() -> Outcome {
        ran(())
    }

    #[secured(access = "hasRole('USER')")]
    pub fn own_access() -> Outcome {
        ran(())
    }

    #[secured(trial = "hasRole('ADMIN')")]
    pub fn own_trial() -> Outcome {
        ran(())
    }

    #[secured(trial = "permitAll")]
    pub fn untried() -> Outcome {
        ran(())
    }

    pub mod inner {
        #[tracing::instrument(level = "trace")]
        pub async fn traced() -> crate::Outcome {
            secure_tests::ran(())
        }
    }
}

#[test]
fn a_blocks_trial_reaches_each_function_that_has_none_of_its_own() {
    let events = events_at(Level::WARN, || {
        user("ana", &["USER"]).sync_scope(|| {
            for function in [
                desk::plain,
                desk::own_access,
                desk::own_trial,
                desk::untried,
                || now(desk::inner::traced()),
            ] {
                assert_eq!(denial(function), None);
            }
        });
    });
    assert_eq!(
        summary(&events, &["function", "rule"]),
        [
            "events::trials::desk::plain @is_staff()",
            "events::trials::desk::own_access @is_staff()",
            "events::trials::desk::own_trial hasRole('ADMIN')",
            "events::trials::desk::inner::traced @is_staff()",
        ]
    );
}

#[test]
fn a_trait_and_its_impl_each_have_a_trial() {
    #[secured(access = "isAuthenticated()", trial = "hasRole('A')")]
    trait Store {
        fn remove(&self) -> Outcome;
    }

    #[secured(inherit, trial = "hasRole('B')")]
    impl Store for () {
        fn remove(&self) -> Outcome {
            ran(())
        }
    }
    let events = events_at(Level::WARN, || {
        assert_eq!(user("ana", &[]).sync_scope(|| denial(|| ().remove())), None);
    });
    assert_eq!(
        summary(&events, &["outcome", "rule"]),
        ["would_deny hasRole('A')", "would_deny hasRole('B')"]
    );
}

#[test]
fn a_trial_that_awaits_needs_no_argument_to_be_sync() {
    struct Request {
        id: u64,
        reads: std::cell::Cell<u8>,
    }
    async fn is_odd(_: &Authentication, id: &u64) -> bool {
        id % 2 == 1
    }
    #[secured(
        access = "permitAll",
        trial = "@is_odd(#owned.id).await or @is_odd(#lent.id).await"
    )]
    async fn serve(owned: Request, lent: &mut Request) -> u8 {
        owned.reads.get() + lent.reads.get()
    }
    let request = || Request {
        id: 2,
        reads: 1.into(),
    };
    let events = events_at(Level::WARN, || {
        assert_eq!(
            now(user("ana", &[]).scope(sendable(serve(request(), &mut request())))),
            2
        );
    });
    assert_eq!(summary(&events, &["outcome"]), ["would_deny"]);
}
