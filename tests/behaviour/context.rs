use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use secure_runtime::{AccessDenied, DenialKind, SecurityContext, propagate, secured};
use secure_tests::{anonymous, denial, now, ran, user};
use tokio::task::{JoinSet, yield_now};

fn name() -> Option<String> {
    SecurityContext::current().map(|context| context.authentication().name().to_owned())
}

#[secured(access = "ROLE_EVEN")]
fn even_only() -> Result<(), AccessDenied> {
    ran(())
}

#[test]
fn each_kind_of_denial_is_told_apart_and_prints_no_rule() {
    assert_eq!(denial(even_only), Some(DenialKind::NoContext));
    assert_eq!(
        denial(|| anonymous().sync_scope(even_only)),
        Some(DenialKind::Unauthenticated)
    );
    let denied = user("u", &[]).sync_scope(even_only).unwrap_err();
    assert_eq!(denied.kind(), DenialKind::Forbidden);
    assert_eq!(denied.rule().unwrap().text(), "ROLE_EVEN");
    assert_eq!(
        denied.function().unwrap().path(),
        "behaviour::context::even_only"
    );
    assert!(
        !format!("{denied} {denied:#?}")
            .to_lowercase()
            .contains("even")
    );
}

#[test]
fn scopes_nest_and_unwind() {
    user("outer", &[]).sync_scope(|| {
        let inner =
            || user("inner", &["EVEN"]).sync_scope(|| std::panic::resume_unwind(Box::new(name())));
        let seen = std::panic::catch_unwind(inner).unwrap_err();
        assert_eq!(seen.downcast_ref(), Some(&Some("inner".to_owned())));
        assert_eq!(name().unwrap(), "outer");
        assert_eq!(denial(even_only), Some(DenialKind::Forbidden));
    });
    assert_eq!(name(), None);
}

#[tokio::test]
async fn lost_context_denies_a_negated_rule() {
    #[secured(access = "!hasRole('BANNED')")]
    fn not_banned() -> Result<(), AccessDenied> {
        ran(())
    }
    #[secured(access = "isAnonymous()")]
    fn visitor() -> Result<(), AccessDenied> {
        ran(())
    }
    #[secured(access = "true or permitAll")]
    fn not_plain() -> Result<(), AccessDenied> {
        ran(())
    }
    let bare = async { tokio::spawn(async { [not_banned, visitor, not_plain].map(denial) }).await };
    let kinds = user("u", &[]).scope(bare).await.unwrap();
    assert_eq!(kinds, [Some(DenialKind::NoContext); 3]);
}

#[tokio::test]
async fn our_spawns_carry_the_context() {
    let names = user("u", &[]).scope(async {
        let mut set = JoinSet::new();
        set.spawn(propagate(async { name() }));
        [
            secure_runtime::spawn(async { name() }).await.unwrap(),
            secure_runtime::spawn_blocking(name).await.unwrap(),
            set.join_next().await.unwrap().unwrap(),
        ]
    });
    assert_eq!(names.await.map(Option::unwrap), ["u"; 3]);
}

#[test]
fn a_future_bound_to_no_context_does_not_borrow_its_pollers() {
    let orphan = propagate(async { denial(even_only) });
    assert_eq!(
        now(user("u", &["EVEN"]).scope(orphan)),
        Some(DenialKind::NoContext)
    );
}

#[test]
fn a_thread_that_is_shutting_down_denies_and_does_not_panic() {
    struct Last(std::sync::mpsc::Sender<bool>);
    impl Drop for Last {
        fn drop(&mut self) {
            self.0
                .send(user("u", &[]).sync_scope(even_only).is_err())
                .unwrap();
        }
    }
    thread_local!(static LAST: std::cell::Cell<Option<Last>> = const { std::cell::Cell::new(None) });
    let (sender, denied) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        LAST.set(Some(Last(sender)));
        user("u", &["EVEN"]).sync_scope(even_only).unwrap();
    });
    assert!(denied.recv().unwrap());
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn ten_thousand_tasks_never_see_one_another() {
    /// Looks once more when its task ends, is cancelled or unwinds.
    struct Witness {
        id: usize,
        right: Arc<AtomicUsize>,
        wrong: Arc<AtomicUsize>,
    }
    impl Witness {
        fn look(&self) {
            let is_own = name() == Some(self.id.to_string())
                && even_only().is_ok() == self.id.is_multiple_of(2);
            if is_own { &self.right } else { &self.wrong }.fetch_add(1, Ordering::Relaxed);
        }
    }
    impl Drop for Witness {
        fn drop(&mut self) {
            self.look();
        }
    }

    let (right, wrong) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicUsize::new(0)));
    let (mut tasks, mut doomed) = (JoinSet::new(), Vec::new());
    for id in 0..10_000 {
        let witness = Witness {
            id,
            right: right.clone(),
            wrong: wrong.clone(),
        };
        let context = user(&id.to_string(), &[["EVEN", "ODD"][id % 2]]);
        let handle = tasks.spawn(context.scope(async move {
            for _ in 0..10 {
                witness.look();
                user("nested", &["EVEN"]).scope(yield_now()).await;
            }
            match id % 7 {
                0 => std::future::pending().await,
                1 => std::panic::resume_unwind(Box::new(())),
                _ => {}
            }
        }));
        doomed.extend((id % 7 == 0).then_some(handle));
        tasks.spawn(async { assert_eq!((name(), even_only().is_ok()), (None, false)) });
    }
    doomed.iter().for_each(tokio::task::AbortHandle::abort);
    let (mut cancelled, mut panicked) = (0, 0);
    while let Some(outcome) = tasks.join_next().await {
        cancelled += usize::from(outcome.as_ref().is_err_and(|error| error.is_cancelled()));
        panicked += usize::from(outcome.is_err_and(|error| error.is_panic()));
    }
    assert_eq!(
        (cancelled, panicked, wrong.load(Ordering::Relaxed)),
        (1429, 1429, 0)
    );
    assert!(right.load(Ordering::Relaxed) > 90_000);
}
