use std::cell::RefCell;
use std::error::Error;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;

use async_trait::async_trait;
use futures_util::FutureExt as _;
use secure_runtime::{AccessDenied, secured};
use secure_tests::{allows, now, ran, runs, user};

type Outcome<T = ()> = Result<T, AccessDenied>;

#[track_caller]
fn needs_a<T>(call: impl Fn() -> Outcome<T>) {
    assert!(allows(&user("in", &["A"]), &call));
    assert!(!allows(&user("out", &["B"]), &call));
}

/// The future is made by a caller who may not, and polled by one who may; then the other way round.
#[track_caller]
fn needs_a_when_polled<T, F: Future<Output = Outcome<T>> + Send>(call: impl Fn() -> F) {
    let (inside, outside) = (user("in", &["A"]), user("out", &[]));
    let future = outside.clone().sync_scope(&call);
    assert!(allows(&inside, || now(future)));
    let future = inside.sync_scope(&call);
    assert!(!allows(&outside, || now(future)));
}

#[test]
fn generic_opaque_and_borrowed_returns() {
    #[secured(access = "ROLE_A")]
    fn generic<T: Clone, const N: usize>(items: [T; N]) -> Outcome<Vec<T>> {
        ran(items.to_vec())
    }
    #[secured(access = "ROLE_A")]
    fn opaque(text: impl AsRef<str>) -> Outcome<impl Iterator<Item = usize>> {
        ran(0..text.as_ref().len())
    }
    #[secured(access = "ROLE_A")]
    fn borrowed(text: &mut str) -> Outcome<&mut str> {
        ran(text)
    }
    #[secured(access = "ROLE_A")]
    fn any_error<E: From<AccessDenied>>() -> Result<(), E> {
        Ok(ran(())?)
    }
    needs_a(|| generic([1, 2]));
    needs_a(|| opaque("ab"));
    needs_a(|| borrowed(&mut String::new()).map(drop));
    needs_a(any_error);
}

#[test]
fn every_receiver() {
    struct S;
    #[secured(access = "ROLE_A")]
    impl S {
        pub fn shared(&self) -> Outcome {
            ran(())
        }
        pub fn unique(&mut self) -> Outcome {
            ran(())
        }
        pub fn owned(mut self) -> Outcome {
            self.unique()
        }
        pub fn boxed(self: Box<Self>) -> Outcome<Box<Self>> {
            ran(self)
        }
        pub fn counted(self: Rc<Self>) -> Outcome {
            ran(())
        }
        pub async fn atomic(self: Arc<Self>) -> Outcome {
            ran(())
        }
        pub fn pinned(self: Pin<&mut Self>) -> Outcome {
            ran(())
        }
        pub fn none() -> Outcome<Self> {
            ran(Self)
        }
    }
    needs_a(|| S.shared());
    needs_a(|| S.unique());
    needs_a(|| S.owned());
    needs_a(|| Box::new(S).boxed());
    needs_a(|| Rc::new(S).counted());
    needs_a_when_polled(|| Arc::new(S).atomic());
    needs_a(|| Pin::new(&mut S).pinned());
    needs_a(S::none);
}

#[test]
fn patterns_and_names_like_ours() {
    struct Point {
        x: u8,
    }
    #[secured(access = "ROLE_A")]
    async fn sum(
        (a, _): (u8, u8),
        Point { x }: Point,
        mut site: u8,
        _: (),
        r#type: u8,
    ) -> Outcome<u8> {
        #![allow(clippy::let_and_return)]
        site += a + x + r#type;
        ran(site)
    }
    needs_a_when_polled(|| sum((1, 2), Point { x: 3 }, 4, (), 5));
}

#[test]
fn errors_are_chosen_by_type() {
    #[secured(access = "ROLE_A")]
    fn with_anyhow() -> anyhow::Result<()> {
        Ok(ran(())?)
    }
    #[secured(access = "ROLE_A")]
    fn boxed() -> Result<(), Box<dyn Error + Send + Sync>> {
        Ok(ran(())?)
    }
    #[secured(access = "ROLE_A")]
    fn io() -> std::io::Result<()> {
        Ok(ran(())?)
    }
    needs_a(|| with_anyhow().map_err(|error| error.downcast().unwrap()));
    needs_a(|| boxed().map_err(|error| *error.downcast().unwrap()));
    needs_a(|| io().map_err(|error| error.downcast().unwrap()));
}

#[test]
fn async_trait_in_either_order() {
    #[async_trait]
    trait Store: Sync {
        async fn get(&self, key: &str) -> Outcome<usize>;
        #[secured(access = "ROLE_A")]
        async fn provided(&self) -> Outcome {
            ran(())
        }
    }
    struct Above;
    #[secured(access = "ROLE_A")]
    #[async_trait]
    impl Store for Above {
        async fn get(&self, key: &str) -> Outcome<usize> {
            ran(key.len())
        }
    }
    struct Below;
    #[async_trait]
    #[secured(access = "ROLE_A")]
    impl Store for Below {
        #[tracing::instrument(skip(self))]
        async fn get(&self, key: &str) -> Outcome<usize> {
            ran(key.len())
        }
    }
    struct OnMethod;
    #[async_trait]
    impl Store for OnMethod {
        #[secured(access = "hasRole('A') and #key == 'k'")]
        async fn get(&self, key: &str) -> Outcome<usize> {
            ran(key.len())
        }
    }
    for store in [&Above as &dyn Store, &Below, &OnMethod] {
        needs_a_when_polled(|| store.get("k"));
        needs_a_when_polled(|| store.provided());
    }
}

#[test]
fn returned_futures_are_checked_when_first_polled() {
    type Boxed<'a> = Pin<Box<dyn Future<Output = Outcome<u8>> + Send + 'a>>;
    #[secured(access = "ROLE_A")]
    #[allow(clippy::manual_async_fn)]
    fn opaque(n: u8) -> impl Future<Output = Outcome<u8>> {
        async move { ran(n) }
    }
    #[secured(access = "ROLE_A")]
    fn aliased(n: &u8) -> Boxed<'_> {
        Box::pin(async move { ran(*n) })
    }
    #[secured(access = "ROLE_A")]
    fn extended(n: &u8) -> Boxed<'_> {
        async move { ran(*n) }.boxed()
    }
    #[secured(access = "ROLE_A")]
    fn local(n: u8) -> impl Future<Output = Outcome<u8>> {
        (async move { ran(n) }).boxed_local()
    }
    needs_a_when_polled(|| extended(&1));
    needs_a(|| secure_tests::now(local(1)));
    needs_a_when_polled(|| opaque(1));
    needs_a_when_polled(|| aliased(&1));
}

#[test]
fn instrument_in_either_order() {
    #[tracing::instrument]
    #[secured(access = "ROLE_A")]
    async fn above(n: u8) -> Outcome<u8> {
        ran(n)
    }
    #[secured(access = "ROLE_A")]
    #[tracing::instrument(err)]
    async fn below(n: u8) -> Outcome<u8> {
        ran(n)
    }
    needs_a_when_polled(|| above(1));
    needs_a_when_polled(|| below(1));
}

#[test]
fn written_by_a_macro() {
    macro_rules! service {
        ($name:ident, $rule:expr, $argument:ident, $output:ty, $body:block) => {
            #[secured(access = $rule)]
            fn $name($argument: u8) -> $output $body
        };
    }
    service!(made, "hasRole('A') and #n == 1", n, Outcome<u8>, { ran(n) });
    needs_a(|| made(1));
}

#[test]
#[allow(unused_braces, reason = "they are what is tested")]
fn a_future_in_braces_or_from_a_macros_argument_is_checked_when_polled() {
    macro_rules! service {
        ($name:ident, $future:expr) => {
            #[secured(access = "ROLE_A")]
            fn $name() -> impl Future<Output = Outcome> {
                $future
            }
        };
    }
    service!(bare, async { ran(()) });
    service!(in_braces, { async { ran(()) } });
    needs_a_when_polled(bare);
    needs_a_when_polled(in_braces);
}

#[test]
fn permit_all_fits_any_function_and_needs_no_context() {
    #[secured(access = "permitAll")]
    const fn constant() -> u8 {
        1
    }
    #[secured(access = "permitAll()")]
    fn unit() {
        ran(()).unwrap();
    }
    const ONE: u8 = constant();
    unit();
    assert_eq!((ONE, runs()), (1, 1));
}

#[test]
fn drop_order_is_unchanged() {
    struct Loud<'a>(&'static str, &'a RefCell<Vec<&'static str>>);
    impl Drop for Loud<'_> {
        fn drop(&mut self) {
            self.1.borrow_mut().push(self.0);
        }
    }
    macro_rules! order {
        ($(#[$attribute:meta])*) => {{
            $(#[$attribute])*
            async fn f(a: Loud<'_>, _: Loud<'_>, _c: Loud<'_>) -> Outcome<usize> {
                let _local = Loud("local", a.1);
                Ok(Loud("temporary", a.1).0.len())
            }
            let log = RefCell::new(Vec::new());
            now(user("in", &["A"]).scope(f(Loud("a", &log), Loud("b", &log), Loud("c", &log)))).unwrap();
            log.into_inner()
        }};
    }
    assert_eq!(order!(#[secured(access = "ROLE_A")]), order!());
    assert_eq!(order!(#[secured(post = "returnObject > 0")]), order!());
}

#[test]
fn async_trait_leaves_every_argument_to_the_rules() {
    #[async_trait]
    trait Store {
        async fn get(&mut self, pair: (u8, u8), owner: String) -> Outcome<String>;
    }
    struct S {
        open: bool,
    }
    #[async_trait]
    impl Store for S {
        #[secured(access = "#n == 1", post = "#self.open and returnObject == #owner")]
        async fn get(&mut self, (n, _): (u8, u8), owner: String) -> Outcome<String> {
            self.open = true;
            ran(owner.to_lowercase())
        }
    }
    let get = |n, owner: &str| now(S { open: false }.get((n, 0), owner.into()));
    assert!(allows(&user("u", &[]), || get(1, "ana")));
    assert!(!allows(&user("u", &[]), || get(2, "ana")));
    assert!(user("u", &[]).sync_scope(|| get(1, "ANA")).is_err());
}

#[test]
fn a_first_statement_that_does_work_is_not_taken_for_a_rebinding() {
    type Boxed = Pin<Box<dyn Future<Output = Outcome> + Send>>;
    #[secured(access = "hasRole('A') and #n == 1")]
    fn shadows(n: u8, m: u8) -> Boxed {
        Box::pin(async move {
            let n = m;
            let outcome = ran(());
            outcome.inspect(|()| assert_eq!(n, 2))
        })
    }
    #[secured(access = "hasRole('A') and #n == 1")]
    fn shadows_in_a_block(n: u8, m: u8) -> Boxed {
        Box::pin(async move {
            #[expect(clippy::let_and_return, reason = "it looks like a rebinding")]
            let n = {
                let m = m;
                m
            };
            ran(()).inspect(|()| assert_eq!(n, 2))
        })
    }
    #[secured(access = "ROLE_A")]
    fn works_in_a_block(__arg0: u8) -> Boxed {
        Box::pin(async move {
            let _n = {
                ran(())?;
                __arg0
            };
            Ok(())
        })
    }
    needs_a_when_polled(|| works_in_a_block(1));
    needs_a_when_polled(|| shadows(1, 2));
    needs_a_when_polled(|| shadows_in_a_block(1, 2));
}
