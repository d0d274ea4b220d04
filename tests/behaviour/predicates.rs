use std::sync::atomic::{AtomicUsize, Ordering};

use async_trait::async_trait;
use secure_runtime::{AccessDenied, Authentication, DenialKind, secured};
use secure_tests::{allows, denial, now, ran, runs, user};

type Outcome = Result<(), AccessDenied>;

#[derive(Default)]
struct Acl {
    asked: AtomicUsize,
}

impl Acl {
    async fn lists(&self, who: &Authentication, id: &u64) -> Result<bool, std::fmt::Error> {
        self.asked.fetch_add(1, Ordering::Relaxed);
        tokio::task::yield_now().await;
        if *id == 0 {
            Err(std::fmt::Error)
        } else {
            Ok(who.name() == format!("owner{id}"))
        }
    }
}

#[derive(Default)]
struct Service {
    acl: Acl,
}

#[async_trait]
trait Editing {
    async fn edit(&self, id: u64) -> anyhow::Result<()>;
    async fn review(&self, id: u64) -> anyhow::Result<()>;
}

#[async_trait]
impl Editing for Service {
    #[secured(access = "hasRole('ADMIN') or hasRole('USER') and @self.acl.lists(#id).await")]
    async fn edit(&self, id: u64) -> anyhow::Result<()> {
        Ok(ran(())?)
    }

    #[secured(access = "!@self.acl.lists(#id).await")]
    async fn review(&self, id: u64) -> anyhow::Result<()> {
        Ok(ran(())?)
    }
}

#[test]
fn and_and_or_do_not_ask_when_the_answer_is_known() {
    for (name, role, allowed, asked) in [
        ("x", "ADMIN", true, 0),
        ("owner1", "OTHER", false, 0),
        ("owner1", "USER", true, 1),
        ("x", "USER", false, 1),
    ] {
        let service = Service::default();
        let edit = || now(service.edit(1)).map_err(|error| error.downcast().unwrap());
        assert_eq!(allows(&user(name, &[role]), edit), allowed);
        assert_eq!(service.acl.asked.into_inner(), asked);
    }
}

#[test]
fn an_error_is_neither_a_denial_nor_a_grant_even_under_not() {
    let service = Service::default();
    for call in [service.edit(0), service.review(0)] {
        assert!(
            now(user("x", &["USER"]).scope(call))
                .unwrap_err()
                .is::<std::fmt::Error>()
        );
    }
    assert_eq!(runs(), 0);
}

#[test]
fn with_no_context_the_predicate_is_not_asked() {
    let service = Service::default();
    let review = || now(service.review(1)).map_err(|error| error.downcast().unwrap());
    assert_eq!(denial(review), Some(DenialKind::NoContext));
    assert_eq!(service.acl.asked.into_inner(), 0);
}

mod policy {
    pub fn fits(
        who: &secure_runtime::Authentication,
        folder: &str,
        kind: &str,
        most: &usize,
    ) -> bool {
        // A predicate may do its own work as somebody else.
        secure_tests::user("system", &[]).sync_scope(|| folder == who.name() && kind.len() <= *most)
    }
}

#[test]
fn a_function_gets_the_caller_then_references_and_literals() {
    #[secured(access = "@policy::fits(#folder, 'pdf', 3)")]
    fn open(folder: String) -> Outcome {
        drop(folder);
        ran(())
    }
    assert!(allows(&user("ana", &[]), || open("ana".into())));
    assert!(!allows(&user("ana", &[]), || open("bob".into())));
}

#[test]
fn a_none_on_the_way_to_an_argument_denies_without_asking() {
    struct Doc {
        owner: String,
    }
    fn is_named(who: &Authentication, name: &str) -> bool {
        who.name() == name
    }
    #[secured(access = "!@is_named(#doc.owner)")]
    fn review(doc: Option<Doc>) -> Outcome {
        ran(())
    }
    for (owner, expected) in [(Some("bob"), true), (Some("ana"), false), (None, false)] {
        assert_eq!(
            allows(&user("ana", &[]), || review(
                owner.map(|name| Doc { owner: name.into() })
            )),
            expected
        );
    }
}
